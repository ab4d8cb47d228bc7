"""The time in an index of several levels, such as (year, month) or (station, date)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .times import FIRST_YEAR, read_scale, read_times

# Quarters and months. The number of weeks or days differs between years.
_EVEN_SEASONS = (4, 12)


def merge_levels(index: Any, local: bool) -> NDArray[Any] | None:
    """One time for each row, if the levels tell how far apart the rows are."""
    keys = _time_keys(index, local)
    if keys and len(np.unique(keys[0])) == len(index):
        return keys[0]
    if len(keys) == index.nlevels == 2 and keys[0].dtype.kind == keys[1].dtype.kind == "i":
        years, seasons = keys[0], keys[1] - keys[1].min()
        if (count := seasons.max() + 1) in _EVEN_SEASONS:
            return np.asarray(years + seasons / count)
    return None


def rank_rows(index: Any) -> NDArray[Any] | None:
    """The place of each row in time, which equal rows share; NaN where a label is missing."""
    keys = _time_keys(index)
    if not keys:
        return None
    return np.where(np.isnan(keys[0]), np.nan, _ranks([*keys, index.factorize()[0]]))


def _time_keys(index: Any, local: bool = False) -> list[NDArray[Any]]:
    """The level that leads the time, and those after it that divide it further."""
    levels = [index.get_level_values(i) for i in range(index.nlevels)]
    lead = _find_lead(levels)
    keys = []
    for level in [] if lead is None else levels[lead:]:
        if (key := read_scale(level, local)) is None:
            break  # Names, such as those of months, have no order that we know.
        keys.append(key.astype(np.int64) if key.dtype.kind in "iu" else key)
    if len(keys) > 1 and keys[0].dtype.kind == keys[1].dtype.kind == "i":
        # A fiscal or water year starts in another month than January.
        start = keys[1][np.argmax(keys[0] != keys[0][0])]
        shifted = [keys[0], (keys[1] - start) % (np.ptp(keys[1]) + 1), *keys[2:]]
        if _is_sorted(shifted) and not _is_sorted(keys):
            return shifted
    return keys


def _find_lead(levels: list[Any]) -> int | None:
    """The first level with dates, or else with years, or else the outermost if it is a time."""
    times = {i: t for i, level in enumerate(levels) if (t := read_times(level)) is not None}
    dates = [i for i, t in times.items() if t.dtype.kind == "M"]
    years = [i for i, t in times.items() if t.dtype.kind in "if" and t.min() >= FIRST_YEAR]
    outermost = [i for i in times if all(level.nunique() == 1 for level in levels[:i])]
    return next(iter(dates + years + outermost), None)


def _ranks(keys: list[NDArray[Any]]) -> NDArray[Any]:
    order = np.lexsort(keys[::-1])
    is_new = np.any([key[order] != np.roll(key[order], 1) for key in keys], axis=0)
    return np.cumsum(is_new)[np.argsort(order)]


def _is_sorted(keys: list[NDArray[Any]]) -> bool:
    return bool((np.diff(np.lexsort(keys[::-1])) == 1).all())
