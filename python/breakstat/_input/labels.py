"""The labels of the observations and of the columns, and the checks of a time index."""

import datetime
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._warnings import warn
from ..datasets._labelled import LabelledArray
from .values import library_of

_ISO_DATE = re.compile(r"\d{4}-\d\d(-\d\d([ T]\d\d:\d\d(:[\d.]+)?)?)?")
_ISO_WITH_ZONE = re.compile(_ISO_DATE.pattern + r"(Z|[+-]\d\d:?\d\d)")


def read_labels(x: Any) -> Any:
    """The checked index along the first axis, or None."""
    library = library_of(x)
    if isinstance(x, LabelledArray):
        index = x.index
    elif library == "pandas":
        index = getattr(x, "index", None)
    elif library == "xarray":
        index = getattr(x, "indexes", {}).get(x.dims[0])
    else:
        return None
    if index is not None and len(index) > 1:
        times = as_times(index)
        if times is not None:
            _check_order(times, index)
            _check_gaps(times, index)
    return index


def read_names(x: Any, axis: int) -> tuple[Any, ...] | None:
    """The names along a later axis: a data frame's columns, or an xarray coordinate."""
    library = library_of(x)
    if library == "xarray":
        names = getattr(x, "indexes", {}).get(x.dims[axis])
    else:
        names = getattr(x, "columns", None) if library in ("pandas", "polars") else None
    return None if names is None else tuple(names)


def as_times(index: Any) -> NDArray[Any] | None:
    """An index as datetime64 values or numbers, or None if it does not tell the time."""
    if hasattr(index, "to_timestamp") and hasattr(index, "asi8"):
        index = index.to_timestamp()
    if getattr(index, "tz", None) is not None:
        index = index.tz_convert(None)
    values = np.asarray(index)
    if values.dtype.kind in "Mmf":
        return values
    if values.dtype.kind in "iu":
        # Unnamed small integers are row numbers, which sorting or filtering a table leaves behind.
        is_time = getattr(index, "name", None) is not None or values.min() >= 1000
        return values.astype(np.int64) if is_time else None
    first = values[0]
    try:
        if isinstance(first, str) and _ISO_WITH_ZONE.fullmatch(first):
            values = np.array([datetime.datetime.fromisoformat(value) for value in values])
            first = values[0]
        if isinstance(first, datetime.datetime):
            return np.array([_without_zone(value) for value in values], dtype="datetime64[us]")
        if isinstance(first, datetime.date) or (
            isinstance(first, str) and all(_ISO_DATE.fullmatch(value) for value in values)
        ):
            return values.astype("datetime64[us]")
    except (AttributeError, TypeError, ValueError):
        pass  # Labels of mixed kinds only name the observations.
    return None


def _without_zone(moment: datetime.datetime) -> datetime.datetime:
    return moment.replace(tzinfo=None) - (moment.utcoffset() or datetime.timedelta())


def _check_order(times: NDArray[Any], index: Any) -> None:
    rising = times[1:] > times[:-1]
    if rising.all():
        return
    k = int(np.argmin(rising))
    if np.isnan(times).any():
        problem = f"has a missing label at position {np.argmax(np.isnan(times))}; drop that row"
    elif (times[1:] < times[:-1]).all():
        problem = f"runs newest first, from {index[0]} to {index[-1]}; sort it, oldest first"
    elif times[k] == times[k + 1]:
        problem = f"repeats {index[k]} at position {k + 1}; combine or drop the duplicates"
    else:
        problem = (
            f"is unsorted: {index[k + 1]} at position {k + 1} follows {index[k]}; sort it, "
            "oldest first"
        )
    raise ValueError(
        f"The time index {problem}. If the rows are already in the right order, pass the values "
        "without their index."
    )


def _check_gaps(times: NDArray[Any], index: Any) -> None:
    steps = np.diff(times)
    if times.dtype.kind == "M" and steps.min().astype("m8[h]") >= np.timedelta64(23, "h"):
        days = _local_days(times, index)
        if np.is_busday(days).all() and np.diff(days).min() == np.timedelta64(1, "D"):
            steps = np.busday_count(days[:-1], days[1:])  # A weekend is no gap in working days.
    # Half as long again as the usual step allows for months of different lengths.
    usual = np.partition(steps, (len(steps) - 1) // 2)[(len(steps) - 1) // 2]
    gaps = np.flatnonzero(2 * steps > 3 * usual)
    if gaps.size:
        warn(
            f"The time index has {gaps.size} gap{'s' * (gaps.size > 1)}, the first between "
            f"{index[gaps[0]]} and {index[gaps[0] + 1]}. The values are treated as equally spaced."
        )


def _local_days(times: NDArray[Any], index: Any) -> NDArray[Any]:
    local = index.tz_localize(None) if getattr(index, "tz", None) is not None else times
    return np.asarray(local).astype("datetime64[D]")
