"""The places in a series that a user names, by their locations or by labels."""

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
        raise ValueError(f"at={date!r} can be read in two ways; write it as 2020-01-31.") from None


def _first_row_from(date: Any, labels: Any) -> int | None:
    """A date without a zone is read by the clocks of the series."""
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
            return int(matches[0])
    return int(np.count_nonzero(times < time[0]))


def _locate(date: Any, series: Series) -> int:
    rows, labels = len(series.values), series.labels
    if isinstance(date, bool | np.bool_) or date is None or date != date:
        raise TypeError(f"at={date!r} must be a location, a label or a list of them.")
    labelled = None if labels is None else _row_labelled(date, labels)
    if _checks.is_integer(date) and 0 < date < rows:
        if labelled not in (None, date):
            warn(
                f"at={date} is taken as a location, the number of values before the change. For "
                f"the row with that label, pass at='{date}'."
            )
        return int(date)
    if labelled is None and labels is not None:
        labelled = _first_row_from(date, labels)
    if labelled is None and labels is not None and re.fullmatch(r"\d{4}", str(date)):
        labelled = _first_row_from(f"{date}-01-01", labels)
    if labelled is None and not _checks.is_integer(date):
        cause = "has no labels" if labels is None else f"has labels such as {series.label(0)}"
        raise ValueError(
            f"at={date!r} names no place in the series, which {cause}; give the number of values "
            "before the change" + ", or the first label after it" * (labels is not None) + "."
        )
    if labelled is None or not 0 < labelled < rows:
        span = "" if labels is None else f", or a label after {labels[0]} and up to {labels[-1]}"
        raise ValueError(
            f"at={date!r} lies outside the series or at its very start; use a location from 1 to "
            f"{rows - 1}{span}."
        )
    return labelled


def read_dates(at: Any, series: Series, fewest: int) -> list[int]:
    """Their locations in order. Each stretch between them needs `fewest` values."""
    at = at[()] if isinstance(at, np.ndarray) and at.ndim == 0 else at
    is_label = isinstance(at, tuple) and hasattr(series.labels, "levels") and np.ndim(at) == 1
    is_many = isinstance(at, Iterable) and not isinstance(at, str | bytes) and not is_label
    dates = list(itertools.islice(at, MAX_DATES + 1)) if is_many else [at]
    if not 0 < len(dates) <= MAX_DATES:
        raise ValueError(f"at must name from 1 to {MAX_DATES} dates.")
    named = sorted(((_locate(date, series), date) for date in dates), key=lambda pair: pair[0])
    edges = [0, *(series.count_kept(row) for row, _ in named), series.shape[0]]
    for j, (start, end) in enumerate(itertools.pairwise(edges)):
        if end - start < fewest:
            sides = [f"after at={date!r}" for _, date in named[max(j - 1, 0) : j]]
            sides += [f"before at={date!r}" for _, date in named[j : j + 1]]
            raise ValueError(
                f"There are too few values {' and '.join(sides)}: the test needs {fewest}, and "
                f"there {'is' if end - start == 1 else 'are'} {end - start}."
            )
    return [row for row, _ in named]
