"""The places in a series that a user names, by their locations or by labels."""

import contextlib
import itertools
import re
from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._runtime.warnings import warn
from .labels import as_times
from .numerals import decode, find_coding
from .series import Series
from .text import UnclearDatesError
from .times import read_scale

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


def _read_time(date: Any, local: bool) -> NDArray[Any] | None:
    try:
        return read_scale(np.fromiter([date], object, 1), local)
    except UnclearDatesError:
        raise ValueError(
            f"The date {date!r} can be read in two ways; write it as 2020-01-31."
        ) from None


def _first_row_from(date: Any, labels: Any, passed: bool = False) -> int | None:
    """With `passed`, the first after it. A date without a zone is read by the series' clocks."""
    own, universal = _read_time(date, True), _read_time(date, False)
    if own is None or universal is None:
        return None
    has_zone = getattr(date, "tzinfo", None) is not None or own[0] != universal[0]
    is_local = not has_zone or getattr(labels[0], "tzinfo", None) is None
    if (times := as_times(labels, is_local)) is None:
        return None
    time = own if is_local else universal
    if time.dtype.kind == "M" and times.dtype.kind != "M":
        times = decode(times, find_coding(times))
    kinds = {"f" if each.dtype.kind in "iu" else each.dtype.kind for each in (time, times)}
    if len(kinds) > 1:
        return None
    # Labels at the ends of months are read as those months, and so is a date that is one of them.
    stamps = read_scale(labels, is_local) if not hasattr(labels, "levels") else None
    if stamps is not None and stamps.dtype.kind == time.dtype.kind:
        matches = np.flatnonzero(stamps == time[0])
        if len(matches):
            return int(matches[0]) + passed
    return int(np.count_nonzero(times <= time[0] if passed else times < time[0]))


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


def _find_row(name: str, date: Any, series: Series) -> int:
    """The first row at or after a date. It is never the first of the series."""
    rows, labels = len(series.values), series.labels
    if _is_location(name, date, series):
        return int(date)
    labelled = None if labels is None else _row_labelled(date, labels)
    if labelled is None and labels is not None:
        labelled = _first_row_from(date, labels)
    if labelled is None and labels is not None and re.fullmatch(r"\d{4}", str(date)):
        labelled = _first_row_from(f"{date}-01-01", labels)
    if labelled is None and not _checks.is_integer(date):
        cause = "has no labels" if labels is None else f"has labels such as {series.label(0)}"
        raise ValueError(
            f"{name}={date!r} names no place in the series, which {cause}; give the number of "
            "values before that place" + ", or its label" * (labels is not None) + "."
        )
    if labelled is None or not 0 < labelled < rows:
        span = "" if labels is None else f", or a label after {labels[0]} and up to {labels[-1]}"
        raise ValueError(
            f"{name}={date!r} lies outside the series or at its very start; use a location from 1 "
            f"to {rows - 1}{span}."
        )
    return labelled


def _find_end(date: Any, series: Series) -> int:
    """The first row after a date, or after the whole year, month or day that it names."""
    row = _find_row("until", date, series)
    if series.labels is None or (_checks.is_integer(date) and date == row):
        return row + 1
    following = date + 1 if hasattr(date, "asfreq") else None
    if re.fullmatch(r"\d{4}(-\d\d){0,2}", str(date)):
        with contextlib.suppress(ValueError):  # Other calendars have other days.
            following = (np.datetime64(str(date)) + 1).astype("M8[D]")
    end = None if following is None else _first_row_from(following, series.labels)
    if end is None and _row_labelled(date, series.labels) is None:
        end = _first_row_from(date, series.labels, passed=True)
    return row + 1 if end is None else end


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
    starts = [_find_row("at", date, series) for date in dates]
    order = sorted(range(len(dates)), key=starts.__getitem__)
    _check_count(series.count_kept(starts[order[0]]), before, f"before at={dates[order[0]]!r}")
    ends = []
    for j, following in itertools.zip_longest(order, order[1:]):
        end, where = rows, f"after at={dates[j]!r}"
        if lasts[j] is not None:
            end = _find_end(lasts[j], series)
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
