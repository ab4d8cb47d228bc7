"""The places in a series that a user names, by their locations or by labels."""

import datetime
import itertools
import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._runtime.warnings import warn
from .fields import join_months
from .labels import as_times, show_label
from .numerals import YEARS, decode, find_coding, guess_count
from .series import Series
from .spellings import UnclearDatesError
from .text import INSTANT, read_span
from .times import read_scale
from .values import library_of

MAX_DATES = 100


def _row_labelled(date: Any, labels: Any) -> int | None:
    """By the label itself, or by how it prints."""
    if isinstance(date, str):
        texts = np.array([str(label).removesuffix(" 00:00:00") for label in labels])
        matches = np.flatnonzero(texts == date)
    elif isinstance(date, tuple):
        matches = np.flatnonzero([label == date for label in labels])
    else:
        values = np.asarray(labels)
        is_comparable = isinstance(date, Real) and values.dtype.kind in "iuf"
        matches = np.flatnonzero(values == date if is_comparable else [])
    return int(matches[0]) if len(matches) else None


def _read_span(date: Any, local: bool) -> NDArray[Any] | None:
    """Its first and last instant. Unless `local` is set, they are in UTC if it has a zone."""
    if isinstance(date, str):
        text = read_span(date)
        return None if text is None else text.times(local)
    if hasattr(date, "asfreq") or type(date) is datetime.date or isinstance(date, np.datetime64):
        first = np.datetime64(date) if type(date) is datetime.date else date
        step = 1 if hasattr(first, "asfreq") else np.ones((), first.dtype.str.replace("M8", "m8"))
        ends = read_scale(np.fromiter([first, first + step], object, 2))
        return None if ends is None else np.array([ends[0], max(ends[0], ends[1] - INSTANT)])
    return read_scale(np.fromiter([date, date], object, 2), local)


def _has_zone(date: Any) -> bool:
    text = read_span(date) if isinstance(date, str) else None
    return getattr(date, "tzinfo", None) is not None if text is None else text.offsets is not None


def _count_model_rows(date: Any, labels: Any) -> tuple[int, int] | None:
    """A calendar of cftime has days of its own, so the fields are compared and not the times."""
    if re.fullmatch(r"\d{4}(-(0[1-9]|1[0-2])(-([0-2]\d|3[01])([ T][\d:]+)?)?)?", str(date)):
        ends = [tuple(map(int, re.findall(r"\d+", str(date))))] * 2
    elif (span := _read_span(date, True)) is not None and span.dtype.kind == "M":
        ends = [end.timetuple()[:6] for end in span.astype("M8[us]").tolist()]
    else:
        return None

    def fields(label: Any) -> tuple[int, ...]:
        return tuple(label.timetuple()[: len(ends[0])])

    return bisect_left(labels, ends[0], key=fields), bisect_right(labels, ends[1], key=fields)


def _count_rows(date: Any, labels: Any) -> tuple[int, int] | None:
    """Those before a date, and up to its end. Without a zone it goes by the series' clocks."""
    if library_of(labels[0]) == "cftime":
        return _count_model_rows(date, labels)
    is_local = not _has_zone(date) or getattr(labels[0], "tzinfo", None) is None
    if (times := as_times(labels, is_local)) is None:
        return None
    coding = find_coding(times)
    number = r"-?\d+" if times.dtype.kind == "M" else r"-?\d+(\.\d*)?"
    if isinstance(date, str) and re.fullmatch(number, date):
        date = float(date)
    if _checks.is_number(date) and not coding and times.dtype.kind in "iuf":
        ends = times < date + 1 if _is_year(date) else times <= date
        return int(np.sum(times < date)), int(np.sum(ends))
    span = _read_span(_decode_number(date, coding) if _checks.is_number(date) else date, is_local)
    if span is not None and span.dtype.kind == "M":
        times = _as_dates(times, coding)
    if span is None or span.dtype.kind != times.dtype.kind:
        return None
    return int(np.sum(times < span[0])), int(np.sum(times <= span[1]))


def _is_year(number: Any) -> bool:
    return bool(YEARS[0] <= number < YEARS[1] and number % 1 == 0)


def _decode_number(number: Any, coding: str) -> Any:
    """A year, or a date in the coding of the labels or else in digits. None if it is neither."""
    if _is_year(number):
        return str(int(number))
    date = decode(np.array([number], np.float64), coding or "digits")[0]
    is_month = coding in ("", "digits") and number < 100 * YEARS[1]
    return None if np.isnat(date) else date.astype("M8[M]") if is_month else date


def _as_dates(times: NDArray[Any], coding: str) -> NDArray[Any]:
    """A user who names a date tells us that numbers which may count days or months do so."""
    if times.dtype.kind == "f" and YEARS[0] <= times[0] < YEARS[1] and not coding:
        months = 12 * times
        if (np.abs(months - np.round(months)) < 0.01).all():
            return join_months(0, np.round(months).astype(np.int64) + 1)
    return decode(times, coding or guess_count(times))


def _find_rows(date: Any, labels: Any) -> tuple[int, int] | None:
    """The first row at or after a date, and the first after the whole of it."""
    row = _row_labelled(date, labels)
    if row is not None and str(labels[row]) == str(date):
        return row, row + 1
    try:
        rows = _count_rows(date, labels)
    except UnclearDatesError:
        raise ValueError(
            f"The date {date!r} can be read in two ways; write it as 2020-01-31."
        ) from None
    return rows if row is None else (row, row + 1 if rows is None else max(rows[1], row + 1))


def _is_location(name: str, date: Any, series: Series) -> bool:
    if isinstance(date, bool | np.bool_) or date is None or date != date:
        raise TypeError(f"{name}={date!r} must be a location, a label or a list of them.")
    if not (_checks.is_integer(date) and 0 < date < len(series.values)):
        return False
    if series.labels is not None and _row_labelled(date, series.labels) not in (None, date):
        warn(
            f"{name}={date} is taken as a location, which counts the rows from 0. For the row with "
            f"that label, pass {name}='{date}'."
        )
    return True


def _find_place(name: str, date: Any, series: Series) -> tuple[int, int]:
    """As `_find_rows`, for a location too."""
    count, labels = len(series.values), series.labels
    if _is_location(name, date, series):
        return int(date), int(date) + 1
    rows = None if labels is None else _find_rows(date, labels)
    if rows is None and not _checks.is_integer(date):
        cause = "has no labels" if labels is None else f"has labels such as {show_label(labels[0])}"
        raise ValueError(
            f"{name}={date!r} names no place in the series, which {cause}; give the number of "
            "values before that place" + ", or its label" * (labels is not None) + "."
        )
    if rows is None or rows[0] == count or (rows[1] if name == "until" else rows[0]) == 0:
        ends = () if labels is None else (show_label(labels[0]), show_label(labels[-1]))
        span = ", or a label after {} and up to {}".format(*ends) if ends else ""
        raise ValueError(
            f"{name}={date!r} lies outside the series or at its very start; use a location from 1 "
            f"to {count - 1}{span}."
        )
    return rows


def _list_dates(name: str, given: Any, series: Series) -> list[Any]:
    given = given[()] if isinstance(given, np.ndarray) and given.ndim == 0 else given
    is_label = isinstance(given, tuple) and hasattr(series.labels, "levels") and np.ndim(given) == 1
    is_many = isinstance(given, Iterable) and not isinstance(given, str | bytes) and not is_label
    dates = list(itertools.islice(given, MAX_DATES + 1)) if is_many else [given]
    if not 0 < len(dates) <= MAX_DATES:
        raise ValueError(f"{name} must name from 1 to {MAX_DATES} dates.")
    return dates


def _check_count(count: int, fewest: int, where: str) -> None:
    if count < fewest:
        raise ValueError(
            f"There are too few values {where}: the test needs {fewest}, and there "
            f"{'is' if count == 1 else 'are'} {count}."
        )


def read_dates(
    at: Any, until: Any, series: Series, before: int, after: int
) -> tuple[list[int], list[int]]:
    """The first row of each effect in order, and the first that it no longer touches.

    So many values must lie before the first date, and after each until its end or the next date.
    """
    dates, rows = _list_dates("at", at, series), len(series.values)
    lasts = [None] * len(dates) if until is None else _list_dates("until", until, series)
    if len(lasts) != len(dates):
        raise ValueError(
            f"until has {len(lasts)} entries, and at has {len(dates)}; give one for each date, "
            "with None for an effect that lasts."
        )
    starts = [_find_place("at", date, series)[0] for date in dates]
    order = sorted(range(len(dates)), key=starts.__getitem__)
    _check_count(series.count_kept(starts[order[0]]), before, f"before at={dates[order[0]]!r}")
    ends = []
    for j, following in itertools.zip_longest(order, order[1:]):
        end, where = rows, f"after at={dates[j]!r}"
        if lasts[j] is not None:
            end = _find_place("until", lasts[j], series)[1]
            where = f"from at={dates[j]!r} to until={lasts[j]!r}"
            if end <= starts[j]:
                raise ValueError(
                    f"until={lasts[j]!r} lies before at={dates[j]!r}, or before the first value "
                    "from then on; give the last date that the effect touches."
                )
        ends.append(end)
        if following is not None and starts[following] < end:
            end, where = (
                starts[following],
                f"after at={dates[j]!r} and before at={dates[following]!r}",
            )
        _check_count(series.count_kept(end) - series.count_kept(starts[j]), after, where)
    return [starts[j] for j in order], ends
