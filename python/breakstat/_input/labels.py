"""The labels of the observations and of the columns, and the checks of a time index."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._runtime.warnings import warn
from .levels import merge_levels, rank_rows
from .numerals import decode, find_coding
from .spellings import UnclearDatesError
from .steps import coarsen, find_business_gaps, find_gaps
from .times import read_times
from .values import library_of

_NAMES_OF_TIME = ("time", "date", "datetime", "year", "t")


def check_labels(index: Any, tell_of_gaps: Callable[[str], None] = warn) -> Any:
    """The index, once it has proved to be in order."""
    if index is not None and len(index) > 1:
        try:
            times = _read(index, local=False)
        except UnclearDatesError as error:
            raise _refusal(str(error)) from None
        order = rank_rows(index) if times is None and _has_levels(index) else times
        if order is not None:
            _check_order(order, index)
        if times is not None:
            _check_gaps(decode(times, find_coding(times)), index, tell_of_gaps)
    return index


def check_alignment(name: str, index: Any, labels: Any) -> None:
    """For another argument that has a value for each row of the series."""
    if index is None or labels is None or index is labels:
        return
    theirs, ours = np.asarray(index), np.asarray(labels)
    differs = np.atleast_1d(theirs != ours) & ((theirs == theirs) | (ours == ours))
    if differs.any():
        k = int(np.argmax(differs))
        raise ValueError(
            f"The index of {name} is not that of the series: at position {k} it has "
            f"{index[k]}, and the series {labels[k]}. Align them, or if the rows already match, "
            "pass the values without their index."
        )


def claim_to_time(x: Any, dimension: Any) -> int:
    """How surely a dimension of an xarray is its time."""
    index = x.indexes.get(dimension)
    times = None if index is None or not len(index) else as_times(index[:2])
    if (times is not None and times.dtype.kind == "M") or library_of(index) == "xarray":
        return 3  # xarray's own index is that for other calendars.
    marks = x[dimension].attrs
    is_marked = marks.get("axis") == "T" or marks.get("standard_name") == "time"
    if is_marked or str(dimension).lower() in _NAMES_OF_TIME:
        return 2
    return int(times is not None and times.dtype.kind == "m")


def as_times(index: Any, local: bool = False) -> NDArray[Any] | None:
    """An index as datetime64, timedelta64 or numbers, or None if it does not tell the time."""
    try:
        return _read(index, local)
    except UnclearDatesError:
        return None  # As in the first rows of an index, or in a result of an earlier release.


def _read(index: Any, local: bool) -> NDArray[Any] | None:
    times = merge_levels(index, local) if _has_levels(index) else read_times(index, local)
    return None if times is None else coarsen(times)


def _has_levels(index: Any) -> bool:
    return hasattr(index, "levels")


def _check_order(times: NDArray[Any], index: Any) -> None:
    rising = times[1:] > times[:-1]
    if rising.all():
        return
    k = int(np.argmin(rising))
    one, other = show_label(index[k]), show_label(index[k + 1])
    if np.isnan(times).any():
        missing = np.argmax(np.isnan(times))
        raise _refusal(f"has a missing label at position {missing}; drop that row")
    if (times[1:] < times[:-1]).all():
        last = show_label(index[-1])
        raise _refusal(f"runs newest first, from {one} to {last}; sort it, oldest first")
    problem = f"is unsorted: {other} at position {k + 1} follows {one}; sort it, oldest first"
    if times[k] == times[k + 1]:
        problem = (
            f"repeats {one} at position {k + 1}; combine or drop the duplicates, as "
            "repeats='mean' does in the procedures for the mean"
        )
    if isinstance(index[k], str) and times.dtype.kind == "M":
        one, other = np.datetime_as_string(times[k : k + 2], "s")
        problem += f". The two labels were read as {one} and {other}, without any name of a zone"
    raise _refusal(problem)


def _refusal(problem: str) -> ValueError:
    return ValueError(
        f"The time index {problem}. If the rows are already in the right order, pass the values "
        "without their index."
    )


def _check_gaps(times: NDArray[Any], index: Any, tell: Callable[[str], None]) -> None:
    gaps = find_gaps(times)
    if gaps.size and times.dtype.kind == "M":
        local: Any = as_times(index, local=True)
        in_business = find_business_gaps(local if local.dtype.kind == "M" else times)
        gaps = gaps if in_business is None else in_business
    if gaps.size:
        start, end = (show_label(index[gaps[0] + side]) for side in (0, 1))
        tell(
            f"The time index has {gaps.size} gap{'s' * (gaps.size > 1)}, the first between "
            f"{start} and {end}. A trend or a season follows the true times, but the noise is "
            "treated as equally spaced. A few short gaps do no harm."
        )


def show_label(label: object) -> str:
    return f"({', '.join(map(str, label))})" if isinstance(label, tuple) else str(label)
