"""How time passes along a series, and which seasons its labels suggest."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._types import FloatArray
from .labels import as_times, count_business_days, usual_step
from .times import YEARS, decode_dates

_DAY = 86_400
_YEAR = 365.25 * _DAY
_CYCLES = {3600: "hourly", _DAY: "daily", 7 * _DAY: "weekly", _YEAR: "yearly"}
_UNITS = {7 * _DAY: "week", _DAY: "day", 3600: "hour", 60: "minute", 1: "second"}
_UNDATED = dict.fromkeys((4.0, 7.0, 12.0, 24.0, 52.0), "")
_MOST_STEPS = 1e15  # Beyond this a float cannot count single steps.


class Clock(NamedTuple):
    times: FloatArray | None = None
    """In usual steps since the first row, or None where that is 0, 1, 2, ..."""
    rate: str = "per observation"
    """The words that follow a slope."""
    seasons: dict[float, str] = _UNDATED
    """The likely periods in usual steps, each with its adjective if it has one."""


def read_clock(labels: Any) -> Clock:
    times = None if labels is None or len(labels) < 2 else as_times(labels, local=True)
    if times is None:
        return Clock()
    times = decode_dates(times)
    read = {"M": _from_dates, "m": _from_durations}.get(times.dtype.kind, _from_numbers)
    elapsed, rate, seasons = read(times)
    if not np.abs(elapsed).max() < _MOST_STEPS:
        return Clock()
    is_even = np.abs(elapsed - np.arange(len(elapsed))).max() < 1e-6
    return Clock(None if is_even else elapsed, rate, seasons)


_Reading = tuple[FloatArray, str, dict[float, str]]


def _rate(count: float, unit: str) -> str:
    return f"a{'n' * (unit == 'hour')} {unit}" if count == 1 else f"every {count:g} {unit}s"


def _from_dates(dates: NDArray[Any]) -> _Reading:
    if np.datetime_data(dates.dtype)[0] in ("Y", "M"):
        dates = dates.astype("M8[D]")
    days = usual_step(np.diff(dates)) / np.timedelta64(1, "s") / _DAY
    if days >= 28:
        months = dates.astype("M8[M]").astype(np.int64)
        step = int(usual_step(np.diff(months)))
        if np.diff(months).all() and 29 * step <= days + 1 <= 32 * step + 2:
            names = {3: (1, "quarter")} | ({step: (step // 12, "year")} if step % 12 == 0 else {})
            rate = _rate(*names.get(step, (step, "month")))
            return (months - months[0]) / step, rate, {12 / step: "yearly"}
    if 0.9 < days < 1.1 and (counts := count_business_days(dates)) is not None:
        return counts.astype(np.float64), "a business day", {5: "weekly", 365.25 * 5 / 7: "yearly"}
    return _from_durations(dates - dates[0])


def _from_durations(durations: NDArray[Any]) -> _Reading:
    if np.datetime_data(durations.dtype)[0] in ("Y", "M", "generic"):
        return _from_numbers(durations.astype(np.int64))
    step = usual_step(np.diff(durations))
    seconds = float(step / np.timedelta64(1, "s"))
    if seconds <= 0:  # Most of a short series lies in the hour that the clocks repeat.
        return _from_numbers(np.arange(len(durations)))
    length, unit = next(((s, u) for s, u in _UNITS.items() if seconds % s == 0), (1, "second"))
    seasons = {cycle / seconds: name for cycle, name in _CYCLES.items() if cycle >= 4 * seconds}
    return (durations - durations[0]) / step, _rate(seconds / length, unit), seasons


def _from_numbers(numbers: NDArray[Any]) -> _Reading:
    step = float(usual_step(np.diff(numbers)))
    with np.errstate(all="ignore"):
        elapsed = (numbers - numbers[0]) / step
    if not YEARS[0] <= numbers[0] <= numbers[-1] < YEARS[1]:
        return elapsed, Clock().rate, _UNDATED
    for count, unit in ((12, "month"), (4, "quarter")):
        if abs(count * step - 1) < 0.1:  # As decimal years, months differ in length.
            return np.round((numbers - numbers[0]) * count), f"a {unit}", {count: "yearly"}
    return elapsed, _rate(step, "year") if step >= 1 else Clock().rate, {1 / step: "yearly"}
