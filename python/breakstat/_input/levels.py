"""The time in an index of several levels, such as (year, month) or (station, date)."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .fields import LAST_WEEKS, add_clock, find_numbering, join_months, join_weeks
from .numerals import YEARS
from .spellings import ENGLISH
from .times import decode_dates, read_scale, read_times

_FIELDS = ("year", "quarter", "month", "week", "day", "hour", "minute", "second")
_PART_OF_YEAR = re.compile(r"[qmw]?(\d\d?)")


class _Key(NamedTuple):
    name: str
    values: NDArray[Any]

    def counts(self, field: str, ends: Any) -> bool:
        """Whether it is named for that field, or else its numbers end where those do."""
        return self.name == field if self.name in _FIELDS else int(self.values.max()) in ends


def merge_levels(index: Any, local: bool) -> NDArray[Any] | None:
    """One time for each row, if the levels tell how far apart the rows are."""
    keys = _time_keys(index, local)
    if keys and len(np.unique(keys[0].values)) == len(index):
        return keys[0].values
    if len(keys) < 2 or any(key.values.dtype.kind != "i" for key in keys[1:]):
        return None
    times = _join(*keys)
    if times is None or np.isnan(times).any():
        return None
    return times if len(np.unique(times)) == len(index) else None


def rank_rows(index: Any) -> NDArray[Any] | None:
    """The place of each row in time, which equal rows share; NaN where a label is missing."""
    keys = [key.values for key in _time_keys(index)]
    if not keys:
        return None
    return np.where(np.isnan(keys[0]), np.nan, _ranks([*keys, index.factorize()[0]]))


def _join(lead: _Key, part: _Key, *rest: _Key) -> NDArray[Any] | None:
    if (dates := decode_dates(lead.values)).dtype.kind == "M":
        return _join_clock(dates, part, *rest)
    if lead.values.dtype.kind != "i":
        return None
    years, parts = lead.values, part.values
    are_years = YEARS[0] <= years.min() <= years.max() < YEARS[1]
    if are_years and part.counts("week", LAST_WEEKS) and not rest:
        return join_weeks(years, parts, find_numbering(years, parts))
    if are_years and part.counts("day", (365, 366)):
        return _join_clock(join_months(years, 1, parts), *rest)
    if are_years and rest and parts.max() <= 12 and rest[0].counts("day", range(28, 32)):
        dates = join_months(years, parts, rest[0].values)
        are_real = (dates.astype("M8[M]") == join_months(years, parts)).all()
        return _join_clock(dates, *rest[1:]) if are_real else None
    count = 12 if part.name == "month" else np.ptp(parts) + 1
    first = min(parts.min(), 1) if part.name == "month" else parts.min()
    return np.asarray(years + (parts - first) / count) if count in (4, 12) else None


def _join_clock(dates: NDArray[Any], *clock: _Key) -> NDArray[Any] | None:
    if clock and not clock[0].counts("hour", range(18, 25)):
        return None
    return add_clock(dates, [key.values for key in clock])


def _time_keys(index: Any, local: bool = False) -> list[_Key]:
    """The level that leads the time, and those after it that divide it further."""
    levels = [index.get_level_values(i) for i in range(index.nlevels)]
    if all(_name(level) in _FIELDS for level in levels) and "year" in map(_name, levels):
        levels.sort(key=lambda level: _FIELDS.index(_name(level)))
    lead = _find_lead(levels)
    keys: list[_Key] = []
    for level in [] if lead is None else levels[lead:]:
        values = read_scale(level, local)
        if values is None and keys[0].values.dtype.kind == "i":
            values = _read_parts(level)
        if values is None:
            break  # Other names have no order that we know.
        is_whole = values.dtype.kind in "iuf" and (values == np.round(values)).all()
        keys.append(_Key(_name(level), values.astype(np.int64) if is_whole else values))
    if len(keys) > 1 and keys[0].values.dtype.kind == keys[1].values.dtype.kind == "i":
        # A fiscal or water year starts in another month than January.
        years, parts, *rest = (key.values for key in keys)
        shifted = years + (parts < parts[np.argmax(years != years[0])])
        if _is_sorted([shifted, parts, *rest]) and not _is_sorted([years, parts, *rest]):
            keys[0] = keys[0]._replace(values=shifted)
    return keys


def _name(level: Any) -> str:
    return str(level.name).strip().lower()


def _read_parts(level: Any) -> NDArray[Any] | None:
    """Text such as "Jan", "01" or "Q1" as numbers."""
    codes, names = level.factorize()
    numbers = []
    for name in (str(name).strip().lower() for name in names):
        match = _PART_OF_YEAR.fullmatch(name)
        numbers.append(int(match[1]) if match else ENGLISH.month(name))
    return None if None in numbers or codes.min() < 0 else np.array(numbers)[codes]


def _find_lead(levels: list[Any]) -> int | None:
    """The first level with dates, or else with years, or else the outermost if it is a time."""
    times = {i: t for i, level in enumerate(levels) if (t := read_times(level)) is not None}
    dates = [i for i, t in times.items() if t.dtype.kind == "M"]
    years = [i for i, t in times.items() if t.dtype.kind in "if" and t.min() >= YEARS[0]]
    outermost = [i for i in times if all(level.nunique() == 1 for level in levels[:i])]
    return next(iter(dates + years + outermost), None)


def _ranks(keys: list[NDArray[Any]]) -> NDArray[Any]:
    order = np.lexsort(keys[::-1])
    is_new = np.any([key[order] != np.roll(key[order], 1) for key in keys], axis=0)
    return np.cumsum(is_new)[np.argsort(order)]


def _is_sorted(keys: list[NDArray[Any]]) -> bool:
    return bool((np.diff(np.lexsort(keys[::-1])) == 1).all())
