"""Dates from their fields: year, month and day, or year and week."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

NO_DATE = np.datetime64("NaT", "s")
LAST_WEEKS = range(50, 54)
"""Numbers within a year that end at one of these count weeks."""

# The weekday whose first occurrence in a year marks week 1, with Monday as 0; and how many days
# after it a week is dated. ISO 8601 has Thursday, the CDC Wednesday, and strftime Monday or Sunday.
_WEEKDAYS = [(day, 0) for day in (3, 2, 0, 6, 1, 4, 5)]
_WEEKDAYS += [(day, lag) for day in (0, 6) for lag in range(1, 7)]
WEEKS = {f"weeks {day}+{lag}": (day, lag) for day, lag in _WEEKDAYS}
_CUT_WEEKS = "weeks cut at New Year"


def join_months(years: Any, months: Any = 1, days: Any = 1) -> NDArray[Any]:
    """Days past the end of a month run into the next."""
    starts = np.asarray((years - 1970) * 12 + months - 1).astype("M8[M]")
    return np.asarray(starts.astype("M8[D]") + np.asarray(days - 1).astype("m8[D]"))


def add_clock(dates: NDArray[Any], clock: list[NDArray[Any]]) -> NDArray[Any]:
    """`clock` has the hours, and perhaps the minutes and the seconds."""
    for counts, unit, most in zip(clock, "hms", (24, 59, 59), strict=False):
        is_valid = (counts >= 0) & (counts <= most)
        dates = np.where(is_valid, dates + counts.astype(f"m8[{unit}]"), NO_DATE)
    return dates


def join_weeks(years: NDArray[Any], weeks: NDArray[Any], numbering: str) -> NDArray[Any]:
    """The starts of the weeks, with NaT for one that its year does not have."""
    new_year = join_months(years)
    if numbering == _CUT_WEEKS:
        hours = np.maximum(168 * (weeks - 1), -12)  # Week 0 still follows week 53.
        return np.where(weeks <= LAST_WEEKS[-1], new_year + hours.astype("m8[h]"), NO_DATE)
    weekday, lag = WEEKS[numbering]
    first = (weekday - 3 - new_year.astype(np.int64)) % 7  # 1970 began on a Thursday.
    marks = new_year + (first + 7 * (weeks - 1) + lag).astype("m8[D]")
    is_valid = marks.astype("M8[Y]") == new_year
    return np.where(is_valid, marks - np.timedelta64(3, "D"), NO_DATE)


def find_numbering(years: NDArray[Any], weeks: NDArray[Any]) -> str:
    """That of ISO 8601 if it has all these weeks, or else the one that leaves the fewest gaps."""
    spans = {}
    for numbering in WEEKS:
        starts = join_weeks(years, weeks, numbering)
        if not np.isnat(starts).any():
            if numbering == next(iter(WEEKS)):
                return numbering
            spans[numbering] = starts.max() - starts.min()
    return min(spans, key=spans.__getitem__, default=_CUT_WEEKS)
