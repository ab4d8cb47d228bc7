"""How time passes along a series, and which seasons its labels suggest."""

import datetime
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._types import FloatArray
from .labels import as_times
from .numerals import POINT, YEARS, decode, find_coding, find_weeks, guess_count
from .steps import coarsen, count_business_days, usual_step
from .times import year_of
from .values import library_of

_DAY = 86_400
_YEAR = 365.25 * _DAY
_CYCLES = {3600: "hourly", _DAY: "daily", 7 * _DAY: "weekly"}
_UNITS = {7 * _DAY: "week", _DAY: "day", 3600: "hour", 60: "minute", 1: "second"}
_UNDATED = dict.fromkeys((4.0, 7.0, 12.0, 24.0, 52.0), "")
MOST_STEPS = 1e15  # Beyond this a float cannot count single steps.


class Ruler(NamedTuple):
    """Turns times into usual steps since the first."""

    kind: str
    """One of "even", "rounded", "months" or "business".
    """
    origin: Any
    step: Any
    coding: str = ""
    """How numbers stand for dates, if they do."""

    def measure(self, times: NDArray[Any]) -> FloatArray:
        times = _plain(decode(times, self.coding))
        if self.coding and (times.dtype.kind != "M" or np.isnat(times).any()):
            raise ValueError("those before were dates, and not all of these are")
        if self.kind == "business":
            return np.asarray(np.busday_count(self.origin, times.astype("M8[D]")), np.float64)
        if self.kind == "months":
            times = times.astype("M8[M]")
        joined = np.append(self.origin, times)
        times = coarsen(joined)
        step = self.step if times is joined else self.step.astype("m8[us]")
        with np.errstate(all="ignore"):
            elapsed = np.asarray((times[1:] - times[0]) / step)
        return np.round(elapsed) if self.kind == "rounded" else elapsed

    def extended(self, last: NDArray[Any], new: NDArray[Any]) -> "Ruler":
        """What was a counter proves to be weeks when it goes from 202052 on to 202101."""
        if self.coding or self.kind != "even" or last.dtype.kind not in "if":
            return self
        numbers = np.concatenate([[self.origin], last, new])
        factor, point = (100, POINT) if numbers[0] < YEARS[1] else (1, "")
        digits = np.round(factor * numbers, 6)
        if digits[0] // 100 != digits[1] // 100 or not (weeks := find_weeks(digits)):
            return self
        step = np.timedelta64(round(7 * factor * self.step), "D")
        return Ruler("even", decode(digits[:1], weeks)[0], step, point + weeks)


class Clock(NamedTuple):
    times: FloatArray | None = None
    """In usual steps since the first row, or None where that is 0, 1, 2, ..."""
    rate: str = "per observation"
    """The words that follow a slope."""
    seasons: dict[float, str] = _UNDATED
    """The likely periods in usual steps, each with its adjective if it has one."""
    ruler: Ruler | None = None


def _plain(times: NDArray[Any]) -> NDArray[Any]:
    """Dates, and durations in units of a fixed length, or else numbers."""
    if times.dtype.kind in "Mm" and np.datetime_data(times.dtype)[0] in ("Y", "M", "generic"):
        return times.astype("M8[D]" if times.dtype.kind == "M" else np.int64)
    return times


def read_clock(labels: Any) -> Clock:
    times = None if labels is None or len(labels) < 2 else as_times(labels, local=True)
    if times is None:
        return Clock()
    is_model_year = library_of(labels[0]) == "cftime" and times.dtype.kind == "f"
    clock = _from_model(times, year_of(labels[0])) if is_model_year else _from_times(_plain(times))
    elapsed = clock.ruler and clock.ruler.measure(times)
    if elapsed is None or not np.abs(elapsed).max() < MOST_STEPS:
        return Clock()
    is_even = np.abs(elapsed - np.arange(len(elapsed))).max() < 1e-6
    return clock if is_even else clock._replace(times=elapsed)


def _from_times(times: NDArray[Any]) -> Clock:
    if times.dtype.kind in "Mm":
        return _from_dates(times) if times.dtype.kind == "M" else _from_durations(times)
    if not (coding := find_coding(times)):
        are_years = YEARS[0] <= times[0] <= times[-1] < YEARS[1]
        return _from_years(times) if are_years else _from_numbers(times)
    clock = _from_dates(decode(times, coding))
    return clock._replace(ruler=clock.ruler and clock.ruler._replace(coding=coding))


def _rate(count: float, unit: str) -> str:
    return f"a{'n' * (unit == 'hour')} {unit}" if count == 1 else f"every {count:g} {unit}s"


def _from_dates(dates: NDArray[Any]) -> Clock:
    days = usual_step(np.diff(dates)) / np.timedelta64(1, "s") / _DAY
    if days >= 28:
        months = dates.astype("M8[M]")
        moves = np.diff(months).astype(np.int64)
        step = int(usual_step(moves))
        if moves.all() and 29 * step <= days + 1 <= 32 * step + 2:
            names = {3: (1, "quarter")} | ({step: (step // 12, "year")} if step % 12 == 0 else {})
            ruler = Ruler("months", months[0], np.timedelta64(step, "M"))
            return Clock(
                None, _rate(*names.get(step, (step, "month"))), {12 / step: "yearly"}, ruler
            )
    if 0.9 < days < 1.1 and count_business_days(dates) is not None:
        ruler = Ruler("business", dates[0].astype("M8[D]"), 1)
        return Clock(None, "a business day", {5: "weekly", 365.25 * 5 / 7: "yearly"}, ruler)
    return _from_durations(dates)


def _from_durations(times: NDArray[Any]) -> Clock:
    step = usual_step(np.diff(times))
    seconds = float(step / np.timedelta64(1, "s"))
    if seconds <= 0:  # Most of a short series lies in the hour that the clocks repeat.
        return Clock()
    return _from_seconds(seconds, _YEAR)._replace(ruler=Ruler("even", times[0], step))


def _from_seconds(step: float, year: float) -> Clock:
    length, unit = next(((s, u) for s, u in _UNITS.items() if step % s == 0), (1, "second"))
    cycles = _CYCLES | {year: "yearly"}
    seasons = {cycle / step: name for cycle, name in cycles.items() if cycle >= 4 * step}
    return Clock(None, _rate(step / length, unit), seasons)


def _from_model(years: NDArray[Any], year: datetime.timedelta) -> Clock:
    """For a calendar whose years have another length than ours."""
    length = year.total_seconds()
    step = round(float(usual_step(np.diff(years))) * length, 3)
    if not 0 < step < 28 * _DAY:
        return _from_years(years)
    return _from_seconds(step, length)._replace(ruler=Ruler("even", years[0], step / length))


def _from_numbers(numbers: NDArray[Any]) -> Clock:
    """They may count days or seconds, so the seasons of those are tried beside the usual ones."""
    step, seasons = float(usual_step(np.diff(numbers))), _UNDATED
    if coding := guess_count(numbers):
        dates = decode(numbers, coding)
        seconds = usual_step(np.diff(dates)) / np.timedelta64(1, "s")
        if seconds > 0 and (seconds == _DAY or 60 % seconds == 0):
            span = float(numbers[-1] - numbers[0]) / step + 1
            cycles = _from_durations(dates).seasons.items()
            seasons = {p: name for p, name in cycles if 2 * p <= span} | _UNDATED
    return Clock(seasons=seasons, ruler=Ruler("even", numbers[0], step))


def _from_years(years: NDArray[Any]) -> Clock:
    step = float(usual_step(np.diff(years)))
    for count, unit in ((12, "month"), (4, "quarter")):
        if abs(count * step - 1) < 0.1:  # As decimal years, months differ in length.
            ruler = Ruler("rounded", years[0], 1 / count)
            return Clock(None, f"a {unit}", {count: "yearly"}, ruler)
    period = 1 / step
    if abs(period - round(period)) < 1e-7 * period:
        period = float(round(period))
        step = 1 / period
    rate = _rate(step, "year") if step >= 1 else Clock().rate
    return Clock(None, rate, {period: "yearly"}, Ruler("even", years[0], step))
