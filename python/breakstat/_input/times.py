"""The times that an index of one level stands for."""

import datetime
import re
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .values import is_missing, library_of

FIRST_YEAR = 1000
"""Smaller integers are more likely row numbers, which sorting or filtering leaves behind."""
YEARS = (FIRST_YEAR, 3000)
"""Numbers within these are taken for years."""

_ISO_DATE = re.compile(r"\d{4}-\d\d(-\d\d([ T]\d\d:\d\d(:[\d.]+)?)?)?")
_ISO_WITH_ZONE = re.compile(_ISO_DATE.pattern + r"(Z|[+-]\d\d:?\d\d)")
_NUMPY_CALENDARS = ("standard", "proleptic_gregorian")


def read_times(index: Any, local: bool = False) -> NDArray[Any] | None:
    """Dates, durations or numbers; None if the labels only name the observations.

    Dates with a zone are in UTC, or with `local` as the clocks there show them.
    """
    times = read_scale(index, local)
    if times is None or times.dtype.kind not in "iu":
        return times
    is_time = getattr(index, "name", None) is not None or times.min() >= FIRST_YEAR
    return times.astype(np.int64) if is_time else None


def read_scale(index: Any, local: bool = False) -> NDArray[Any] | None:
    """As `read_times`, but any integers will do."""
    if hasattr(index, "asfreq"):
        return _period_starts(index)
    if getattr(index, "tz", None) is not None:
        index = index.tz_localize(None) if local else index.tz_convert(None)
    elif hasattr(index.dtype, "pyarrow_dtype") and index.dtype.kind == "M" and not local:
        index = index.array.__arrow_array__()
    values = np.asarray(index)
    if values.dtype.kind in "OU":
        try:
            values = _from_objects(values.tolist(), local)
        except (AttributeError, TypeError, ValueError):
            return None  # Labels of mixed kinds.
    return values if values.dtype.kind in "Mmfiu" else None


def decode_dates(numbers: NDArray[Any]) -> NDArray[Any]:
    """Integers such as 202401 and 20240131 as dates, and any other times as they are."""
    if numbers.dtype.kind != "i":
        return numbers
    for scale in (1, 100):
        years, months, days = numbers // (100 * scale), numbers // scale % 100, numbers % scale
        is_year = (YEARS[0] <= years) & (years < YEARS[1])
        if (is_year & (months >= 1) & (months <= 12) & (days <= 31)).all():
            starts = ((years - 1970) * 12 + months - 1).astype("M8[M]").astype("M8[D]")
            return np.asarray(starts + np.maximum(days - 1, 0).astype("m8[D]"))
    return numbers


def _from_objects(labels: list[Any], local: bool) -> NDArray[Any]:
    if all(map(_is_plain_date, labels)):
        return np.array(labels, "M8[us]")
    first = next((label for label in labels if not is_missing(label)), None)
    if library_of(first) == "cftime":
        return _from_calendar(labels, first)
    if isinstance(first, Real) and not isinstance(first, np.timedelta64):
        return np.array([np.nan if is_missing(label) else label for label in labels])
    missing = type(_to_numpy(first, local))("NaT", "s")
    return np.array([missing if is_missing(t) else _to_numpy(t, local) for t in labels])


def _is_plain_date(label: object) -> bool:
    """NumPy converts these itself, and a whole list of them fastest."""
    is_iso_text = isinstance(label, str) and _ISO_DATE.fullmatch(label) is not None
    return is_iso_text or type(label) is datetime.date


def _to_numpy(label: Any, local: bool) -> Any:
    """One label as a datetime64 or timedelta64."""
    label = getattr(label, "left", label)  # An interval counts from its start.
    if isinstance(label, np.datetime64 | np.timedelta64):
        return label
    if _is_plain_date(label):
        return np.datetime64(label, "us")
    if isinstance(label, str) and _ISO_WITH_ZONE.fullmatch(label):
        label = datetime.datetime.fromisoformat(label)
    if local and isinstance(label, datetime.datetime):
        label = label.replace(tzinfo=None)
    if hasattr(label, "asfreq"):
        return _period_starts(label)[()]
    if hasattr(label, "to_numpy"):
        return label.to_numpy()  # pandas counts nanoseconds, which the types below would lose.
    if isinstance(label, datetime.timedelta):
        return np.timedelta64(label, "us")
    if isinstance(label, datetime.datetime):
        offset = label.utcoffset() or datetime.timedelta()
        return np.datetime64(label.replace(tzinfo=None) - offset, "us")
    raise TypeError(f"{label!r} is no time.")


def _period_starts(periods: Any) -> NDArray[Any]:
    """Of one period or an index of them. `to_timestamp` of pandas 2 spans only 1677 to 2262."""
    unit = "ns" if periods.freq.rule_code in ("ns", "N") else "us"
    starts = periods.asfreq(unit, "start")
    return np.asarray(starts.asi8 if hasattr(starts, "asi8") else starts.ordinal, f"M8[{unit}]")


def _from_calendar(labels: list[Any], first: Any) -> NDArray[Any]:
    """The dates of cftime. A calendar with other days than NumPy's gives decimal years."""
    epoch = first.replace(year=1970, month=1, day=1, hour=0, minute=0, second=0, microsecond=0)
    elapsed = np.array([None if is_missing(t) else t - epoch for t in labels], "m8[us]")
    if first.calendar in _NUMPY_CALENDARS:
        return elapsed.view("M8[us]")
    mean_year = (epoch.replace(year=1974) - epoch) / 4
    return np.asarray(1970 + elapsed / np.timedelta64(mean_year))
