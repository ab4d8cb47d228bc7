"""Numbers that stand for dates, by their digits as 20240131 does, or as a count since an epoch.

A coding names the way. It is "digits" or a numbering of weeks, perhaps after "point " as for
2024.01; "quarters" as for 2024.1; a key of `_COUNTS`; or "" for none.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .fields import LAST_WEEKS, NO_DATE, add_clock, find_numbering, join_months, join_weeks
from .steps import count_business_days, usual_step

YEARS = (1000, 3000)
"""Numbers within these are taken for years."""

_DAY = 86_400
POINT = "point "


class _Count(NamedTuple):
    epoch: str
    per_second: float
    sizes: tuple[float, float]
    """The range of the number that lies furthest from the epoch."""


_COUNTS = {"spreadsheet": _Count("1899-12-30", 1 / _DAY, (10_000, 73_051))} | {
    f"Unix {unit}": _Count("1970-01-01", 1000**k, (1e8 * 1000**k, 4.2e9 * 1000**k))
    for k, unit in enumerate(("s", "ms", "us", "ns"))
}


def decode(numbers: NDArray[Any], coding: str) -> NDArray[Any]:
    """With NaT for a number that is no date in this coding."""
    if not coding or numbers.dtype.kind not in "iuf":
        return numbers
    if coding in _COUNTS:
        return _from_count(numbers, _COUNTS[coding])
    if coding.startswith(POINT):
        return decode(np.round(100.0 * numbers, 6), coding.removeprefix(POINT))
    if coding == "quarters":
        years, quarters = np.divmod(np.round(10.0 * numbers, 6), 10)
        return decode(100 * years + np.where(quarters % 1, 0, 3 * quarters - 2), "digits")
    if not _are_whole(numbers):
        return np.full(len(numbers), NO_DATE)
    numbers = numbers.astype(np.int64)
    if coding == "digits":
        return _from_digits(numbers)
    return join_weeks(numbers // 100, numbers % 100, coding)


def find_coding(times: NDArray[Any]) -> str:
    """One that the digits or the steps of these rising times bear out."""
    if coding := find_digits(times):
        return coding
    coding = guess_count(times)
    return coding if coding and _follow_calendar(decode(times, coding), coding) else ""


def find_digits(times: NDArray[Any]) -> str:
    if times.dtype.kind == "f" and YEARS[0] < times[0] < YEARS[1] and times[0] % 1:
        return _find_point(times.astype(np.float64))
    if times.dtype.kind not in "iuf" or not times[0] >= 100 * YEARS[0] or not _are_whole(times):
        return ""
    if not np.isnat(decode(times[:1], "digits")[0]) and not np.isnat(decode(times, "digits")).any():
        return "digits"
    return find_weeks(times) if len(times) > 1 and abs(usual_step(np.diff(times))) <= 4 else ""


def _find_point(years: NDArray[Any]) -> str:
    """Decimal years would have other digits after the point than months, weeks or quarters."""
    if not (years < YEARS[1]).all() or not (years > YEARS[0]).all():
        return ""
    if set(np.round(years % 1, 8).tolist()) == {0.1, 0.2, 0.3, 0.4}:
        return "quarters"
    coding = find_digits(np.round(100 * years, 6))
    return coding and POINT + coding


def find_weeks(numbers: NDArray[Any]) -> str:
    """Within one year 202001 to 202052 may as well be a counter, and is just as evenly spaced."""
    if not 100 * YEARS[0] <= numbers.min() <= numbers.max() < 100 * YEARS[1]:
        return ""
    years, weeks = np.divmod(numbers.astype(np.int64), 100)
    are_weeks = _are_whole(numbers) and np.ptp(years) > 0 and int(weeks.max()) in LAST_WEEKS
    return find_numbering(years, weeks) if are_weeks else ""


def guess_count(times: NDArray[Any]) -> str:
    """The count that would make these numbers dates of our era, if any."""
    if times.dtype.kind not in "iuf" or len(times) < 2:
        return ""
    least, most = sorted((float(times[0]), float(times[-1])))
    for coding, count in _COUNTS.items():
        if count.sizes[0] <= max(most, -least) < count.sizes[1]:
            return "" if coding == "spreadsheet" and least < YEARS[1] else coding
    return ""


def _follow_calendar(dates: NDArray[Any], coding: str) -> bool:
    """Whether they step by months, weeks, business days or round times, as a counter would not."""
    seconds = float(usual_step(np.diff(dates)) / np.timedelta64(1, "s"))
    if seconds >= 28 * _DAY:
        shifted = (dates, dates + np.timedelta64(15, "D"))  # Away from the turn of the month.
        return any(np.ptp(d - d.astype("M8[M]")) <= np.timedelta64(4, "D") for d in shifted)
    if coding == "spreadsheet" and seconds >= _DAY:
        if seconds == _DAY:
            return len(dates) > 10 and count_business_days(dates) is not None
        return seconds % (7 * _DAY) == 0 and not (np.diff(dates) % np.timedelta64(7, "D")).any()
    minutes = round(seconds / 60)
    is_round = minutes > 0 and (1440 % minutes == 0 or minutes % 1440 == 0)
    return is_round and abs(seconds - 60 * minutes) < 1


def _are_whole(numbers: NDArray[Any]) -> bool:
    return bool((np.abs(numbers) < 2**53).all() and (numbers == np.round(numbers)).all())


def _from_digits(numbers: NDArray[Any]) -> NDArray[Any]:
    """The year and the month, and then perhaps the day, the hour, the minute and the second."""
    pairs = min(max((len(str(numbers[0])) - 4) // 2, 1), 5)
    years = numbers // 100**pairs
    months, *rest = (numbers // 100**k % 100 for k in reversed(range(pairs)))
    days = np.maximum(rest[0], 1) if rest else 1
    is_valid = (YEARS[0] <= years) & (years < YEARS[1]) & (months >= 1) & (months <= 12)
    dates = add_clock(join_months(years, months, days), rest[1:])
    return np.where(is_valid & (days <= 31), dates, np.array("NaT", dates.dtype))


def _from_count(numbers: NDArray[Any], count: _Count) -> NDArray[Any]:
    seconds = numbers.astype(np.float64) / count.per_second
    if count.per_second < 1:
        seconds = np.round(seconds)  # A spreadsheet writes five decimals of a day.
    seconds[np.abs(seconds) > 1e12] = np.nan
    return np.asarray(np.datetime64(count.epoch) + np.round(1e6 * seconds).astype("m8[us]"))
