"""The steps between times, and the gaps among them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_SHORTEST_DAY = np.timedelta64(23, "h")
_MOST_NANOSECONDS = 9e18  # About 285 years. A difference overflows at 292.
_LONGEST_HOLIDAY = 4  # Business days.
_MOST_HOLIDAYS = 0.2  # As a share of the business days.


def coarsen(times: NDArray[Any]) -> NDArray[Any]:
    """Nanoseconds as microseconds, where they lie too far apart to be subtracted."""
    if times.dtype.kind not in "Mm" or np.datetime_data(times.dtype)[0] != "ns":
        return times
    counts = times.view(np.int64)[~np.isnat(times)]
    is_wide = counts.size and int(counts.max()) - int(counts.min()) > _MOST_NANOSECONDS
    return times.astype(f"{times.dtype.kind}8[us]") if is_wide else times


def usual_step(steps: NDArray[Any]) -> Any:
    return np.partition(steps, (len(steps) - 1) // 2)[(len(steps) - 1) // 2]


def count_business_days(dates: Any) -> NDArray[Any] | None:
    """Those since the first date, if these are daily dates with none on a weekend."""
    days = np.asarray(dates, "datetime64[D]")
    if not np.is_busday(days).all() or np.diff(days).min() != np.timedelta64(1, "D"):
        return None
    return np.asarray(np.busday_count(days[0], days))


def find_gaps(times: NDArray[Any]) -> NDArray[np.intp]:
    """The rows that a gap follows."""
    steps = np.diff(times)
    # Half as long again as the usual step allows for months of different lengths.
    return np.flatnonzero(steps / usual_step(steps) > 1.5)


def find_business_gaps(dates: NDArray[Any]) -> NDArray[np.intp] | None:
    """For daily dates with none on a weekend: the gaps other than weekends and holidays."""
    is_daily = np.diff(dates).min().astype("m8[h]") >= _SHORTEST_DAY
    if not is_daily or (counts := count_business_days(dates)) is None:
        return None
    missing = np.diff(counts) - 1
    is_holiday = missing <= _LONGEST_HOLIDAY
    are_few = missing[is_holiday].sum() <= _MOST_HOLIDAYS * len(dates)
    return np.flatnonzero(~is_holiday) if are_few else find_gaps(counts)
