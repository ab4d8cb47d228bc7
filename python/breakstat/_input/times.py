"""The times that an index of one level stands for."""

import datetime
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .fields import join_months
from .numerals import YEARS, decode, find_coding, find_digits
from .text import read_text
from .values import is_missing, library_of

_NUMPY_CALENDARS = ("standard", "proleptic_gregorian")
_REFORM = np.datetime64("1582-10-15")


def read_times(index: Any, local: bool = False) -> NDArray[Any] | None:
    """Dates, durations or numbers; None if the labels only name the observations.

    Dates with a zone are in UTC, or with `local` as the clocks there show them.
    """
    times = read_scale(index, local)
    if times is None or times.dtype.kind not in "iu":
        return times
    times = times.astype(np.int64)
    # Integers below the years are more likely row numbers, which sorting or filtering leaves.
    is_time = getattr(index, "name", None) is not None or times.min() >= YEARS[0]
    return times if is_time or find_coding(times) else None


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
        labels = values.tolist()
        if any(isinstance(label, str) for label in labels):
            return _from_text(labels, local)
        try:
            values = _from_objects(labels, local)
        except (AttributeError, TypeError, ValueError):
            return None  # Labels of mixed kinds.
    return values if values.dtype.kind in "Mmfiu" else None


def decode_dates(times: NDArray[Any]) -> NDArray[Any]:
    """Numbers such as 202401, 202452 and 20240131 as dates, and any other times as they are."""
    return decode(times, find_digits(times))


def _from_text(labels: list[Any], local: bool) -> NDArray[Any] | None:
    """Dates or numbers among the text are read as they print."""
    is_present = np.ones(len(labels), bool)
    if set(map(type, labels)) != {str}:
        is_present = ~np.array(list(map(is_missing, labels)))
        # A neighbour stands in for a missing label, so that errors give the true positions.
        rows = np.where(is_present, np.arange(len(labels)), is_present.argmax())
        labels = [str(labels[row]) for row in np.maximum.accumulate(rows)]
    if (text := read_text(tuple(labels))) is None:
        return None
    times = text.times(local)
    times[~is_present] = None
    return times


def _from_objects(labels: list[Any], local: bool) -> NDArray[Any]:
    if all(type(label) is datetime.date for label in labels):
        return np.array(labels, "M8[us]")  # NumPy converts a whole list of them fastest.
    first = next((label for label in labels if not is_missing(label)), None)
    if library_of(first) == "cftime":
        return _from_calendar(labels, first)
    if isinstance(first, Real) and not isinstance(first, np.timedelta64):
        return np.array([np.nan if is_missing(label) else label for label in labels])
    missing = type(_to_numpy(first, local))("NaT", "s")
    return np.array([missing if is_missing(t) else _to_numpy(t, local) for t in labels])


def _to_numpy(label: Any, local: bool) -> Any:
    """One label as a datetime64 or timedelta64."""
    label = getattr(label, "left", label)  # An interval counts from its start.
    if isinstance(label, np.datetime64 | np.timedelta64):
        return label
    if type(label) is datetime.date:
        return np.datetime64(label, "us")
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


def _epoch(date: Any) -> Any:
    return date.replace(year=1970, month=1, day=1, hour=0, minute=0, second=0, microsecond=0)


def year_of(date: Any) -> datetime.timedelta:
    """The mean length of a year in the calendar of a date of cftime."""
    epoch = _epoch(date)
    year: datetime.timedelta = (epoch.replace(year=1974) - epoch) / 4
    return year


def _from_calendar(labels: list[Any], first: Any) -> NDArray[Any]:
    """The dates of cftime. A calendar with other days than NumPy's gives decimal years."""
    epoch = _epoch(first)
    elapsed = np.array([None if is_missing(t) else t - epoch for t in labels], "m8[us]")
    if first.calendar not in _NUMPY_CALENDARS:
        return np.asarray(1970 + elapsed / np.timedelta64(year_of(first)))
    dates = elapsed.view("M8[us]")
    if np.isnat(dates).any() or dates.min() >= _REFORM or first.calendar != "standard":
        return dates
    # It is Julian until 1582, so NumPy would put some of the dates into other months.
    months = join_months(*np.array([(t.year, t.month) for t in labels]).T)
    return months.astype("M8[us]") if len(set(months.tolist())) == len(months) > 1 else dates
