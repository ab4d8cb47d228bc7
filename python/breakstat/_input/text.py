"""A column of text as times. Whatever a single label leaves open, the whole column decides."""

import contextlib
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .fields import LAST_WEEKS, find_numbering, join_weeks
from .numerals import find_coding, find_digits, guess_count
from .spellings import ORDERS, Day, read_time_of_day, spell_day, split_label

_FEWEST_DATES = 0.75  # As a share of the labels. With fewer, all of them are names.
_SAMPLE = 100
_CLEARLY_MORE_EVEN = 10
_TEXT_YEARS = (1500, 2200)  # Other text of four digits is more likely a code.

_ISO_DATE = re.compile(r"\d{4}-\d\d(-\d\d([ T]\d\d:\d\d(:[\d.]+)?)?)?")
_NUMBER = re.compile(r"\s*(?!\d{4}\.(0[1-9]|1[0-2])\s*$)-?[0-9]+(\.[0-9]*)?\s*")
_WEEK = r"(?P<mark>w|wk|week|cw|kw)\s*"
_YEAR_WEEK = re.compile(rf"\s*(?P<year>[12]\d{{3}})[-/_ ]*(?:{_WEEK})?(?P<week>\d\d?)\s*", re.I)
_WEEK_YEAR = re.compile(rf"\s*{_WEEK}(?P<week>\d\d?)[-/_, ]+(?P<year>[12]\d{{3}})\s*", re.I)
# As 1.2.10, Jan 21 and 21-Jan, in which two digits need not be a year.
_PERHAPS_YEAR = re.compile(
    r"(?!\d\d.\d\d.\d\d$)\d\d?[-._ ]\d\d?[-._ ](\d\d?)|[^\d]+(\d\d?)\D*|(\d\d?)\D+"
)
_TWO_YEARS = re.compile(r"\d\d(\d\d)[-/](\d\d)")


class UnclearDatesError(ValueError):
    """Labels are dates, but cannot be read as they are."""


class Text(NamedTuple):
    local: NDArray[Any]
    """Dates as the labels show them, or numbers."""
    spelling: str = ""
    """What the column decided: one of the `ORDERS`, a numbering of weeks, "numbers" or nothing."""
    offsets: NDArray[Any] | None = None

    def times(self, local: bool) -> NDArray[Any]:
        return self.local.copy() if local or self.offsets is None else self.local - self.offsets


@lru_cache(maxsize=1)  # The checks, the clock and the plot each ask for the same labels.
def read_text(labels: tuple[str, ...], spelling: str | None = None) -> Text | None:
    """None if they are names. Labels that continue dates have the `spelling` of those."""
    are_weeks = spelling is not None and spelling.startswith("weeks")
    if not are_weeks and all(map(_ISO_DATE.fullmatch, labels)):
        with contextlib.suppress(ValueError):
            return Text(np.array(labels, "M8[us]"), spelling or "")
    if spelling == "numbers" or (spelling is None and _are_most(_NUMBER, labels)):
        return _read_numbers(labels, spelling)
    if spelling is None and _only_resemble_dates(labels):
        return None
    if are_weeks or not spelling:
        weeks = _read_weeks(labels, spelling)
        if are_weeks or weeks is not None:
            return weeks
    return _read_dates(labels, spelling)


def _sample(items: Sequence[Any]) -> Sequence[Any]:
    return items[:: len(items) // _SAMPLE + 1]


def _are_most(pattern: re.Pattern[str], labels: Sequence[str]) -> bool:
    return bool(np.mean([bool(pattern.fullmatch(label)) for label in _sample(labels)]) > 0.5)


def _are_all_dates(labels: Sequence[str], is_date: NDArray[np.bool_]) -> bool:
    """False for names. A few other labels among dates are an error."""
    if _FEWEST_DATES <= is_date.mean() < 1:
        k = int(np.argmin(is_date))
        raise UnclearDatesError(
            f"has {labels[k]!r} at position {k}, which is no date like the other labels; drop "
            "that row, or correct its label"
        )
    return bool(is_date.all())


def _only_resemble_dates(labels: Sequence[str]) -> bool:
    """Such are versions, days without a year, and fiscal years written 2011-12."""
    first = list(dict.fromkeys(split_label(label.strip())[0] for label in labels[:_SAMPLE]))
    spans = [match for label in first if (match := _TWO_YEARS.fullmatch(label))]
    if sum((int(span[2]) - int(span[1])) % 100 == 1 for span in spans) > len(first) / 2:
        return True
    years = [m[m.lastindex or 0] for label in first if (m := _PERHAPS_YEAR.fullmatch(label))]
    return sum(map(str.__ne__, years, years[1:])) > len(first) / 2


def _read_numbers(labels: Sequence[str], spelling: str | None) -> Text | None:
    """Codes are written in digits too, so these must run one way and look like dates."""
    is_number = np.array([bool(_NUMBER.fullmatch(label)) for label in labels])
    numbers = np.array([float(label) for label, ok in zip(labels, is_number, strict=True) if ok])
    if spelling is None and not find_digits(numbers):
        rising = np.sort(numbers)
        are_years = _TEXT_YEARS[0] <= rising[0] <= rising[-1] < _TEXT_YEARS[1]
        is_monotonic = (rising == numbers).all() or (rising[::-1] == numbers).all()
        may_be_days = bool(guess_count(rising)) and not is_number.all()
        if not is_monotonic or not (are_years or may_be_days or find_coding(rising)):
            return None
    return Text(numbers, "numbers") if _are_all_dates(labels, is_number) else None


def _read_weeks(labels: Sequence[str], numbering: str | None) -> Text | None:
    pattern = next((p for p in (_YEAR_WEEK, _WEEK_YEAR) if _are_most(p, labels)), None)
    if pattern is None:
        return None
    matches = list(map(pattern.fullmatch, labels))
    years, weeks = np.array([(int(m["year"]), int(m["week"])) for m in matches if m]).T
    is_marked = any(match["mark"] for match in matches if match)
    if not (numbering or is_marked or int(weeks.max()) in LAST_WEEKS):
        return None
    numbering = numbering or find_numbering(years, weeks)
    dates, is_date = join_weeks(years, weeks, numbering), np.array(list(map(bool, matches)))
    is_date[is_date] = ~np.isnat(dates)
    return Text(dates, numbering) if _are_all_dates(labels, is_date) else None


def _factorise(texts: Iterable[str]) -> tuple[list[str], NDArray[np.intp]]:
    """The distinct texts, and the place of each row among them."""
    places: dict[str, int] = {}
    rows = np.array([places.setdefault(text, len(places)) for text in texts])
    return list(places), rows


def _read_dates(labels: Sequence[str], spelling: str | None) -> Text | None:
    sample = [spell_day(split_label(label)[0]) for label in _sample(labels)]
    orders = [spelling] if spelling else ORDERS
    counts = {order: sum(day.read(order) is not None for day in sample) for order in orders}
    if (most := max(counts.values())) < len(sample) / 2:
        return None
    # Each distinct day and time of day is parsed once, which keeps a long index quick.
    parts = list(map(split_label, labels))
    texts, day_of_row = _factorise(part[0] for part in parts)
    clocks, clock_of_row = _factorise(part[1] for part in parts)
    elapsed, offsets = np.array(list(map(read_time_of_day, clocks)), "m8[us]")[clock_of_row].T
    is_zoned = not np.isnat(offsets).all()
    offsets[np.isnat(offsets)] = np.timedelta64(0, "us")
    days = list(map(spell_day, texts))
    is_open = any(day.formats[0] != day.formats[1] for day in days)
    likely = [order for order in orders if counts[order] == most][: None if is_open else 1]
    readings = {order: _read_days(days, order)[day_of_row] + elapsed for order in likely}
    fullest = min(readings.values(), key=lambda dates: np.isnat(dates).sum())
    if not _are_all_dates(labels, ~np.isnat(fullest)):
        return None
    whole = {order: dates for order, dates in readings.items() if not np.isnat(dates).any()}
    order = _choose_order(labels, whole, offsets)
    dates = whole.get(order, fullest)
    return Text(dates, spelling or order * is_open, offsets if is_zoned else None)


def _read_days(days: list[Day], order: str) -> NDArray[Any]:
    dates = np.array([day.read(order) for day in days], "M8[D]")
    if np.isnat(dates).any() or not all("%y" in day.formats[0] for day in days):
        return dates
    # `strptime` puts two-digit years in 1969 to 2068, but a series may start before that.
    months = dates.astype("M8[M]")
    turns = np.cumsum(np.round(np.diff(months, prepend=months[0]).astype(float) / 1200))
    centuries = (1200 * (turns - turns.min())).astype("m8[M]")
    return np.asarray((months - centuries) + (dates - months))


def _choose_order(
    labels: Sequence[str], readings: dict[str, NDArray[Any]], offsets: NDArray[Any]
) -> str:
    """The one that fits, or "" if all give the same dates.

    An order fits if the dates then run one way, and their steps are not far more uneven than in
    another. Where none does, the nearest is left to the check of the index to refuse.
    """
    first, *others = readings.values()
    if others and all((dates == first).all() for dates in others):
        return ""
    steps = {order: np.diff(dates - offsets).astype(float) for order, dates in readings.items()}
    turns = {order: min((s < 0).sum(), (s > 0).sum()) for order, s in steps.items()}
    spreads = {order: _spread(steps[order]) for order in readings if not turns[order]}
    if not spreads:
        return min(turns, key=turns.__getitem__)
    best, *rivals = (
        o for o, s in spreads.items() if s < _CLEARLY_MORE_EVEN * min(spreads.values())
    )
    for rival in rivals:
        if (differs := readings[best] != readings[rival]).any():
            k = int(np.argmax(differs))
            one, other = (readings[order][k].astype("M8[D]") for order in (best, rival))
            raise UnclearDatesError(
                f"can be read {best} or {rival}: {labels[k]!r} is {one} or {other}; convert the "
                "labels with pandas.to_datetime(labels, format=...), or write them as YYYY-MM-DD"
            )
    return best


def _spread(steps: NDArray[Any]) -> float:
    """The longest step over the shortest."""
    lengths = np.abs(steps[steps != 0])
    return float(lengths.max() / lengths.min()) if lengths.size else 1.0
