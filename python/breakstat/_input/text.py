"""A column of text as times. Whatever a single label leaves open, the whole column decides."""

import contextlib
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .fields import LAST_WEEKS, find_numbering, join_weeks
from .names import are_most, check_columns, check_names, refuse_spelling, sample
from .numerals import find_coding, find_digits, guess_count
from .spellings import (
    ENGLISH,
    LAST_INSTANT,
    NO_YEAR,
    ORDERS,
    UnclearDatesError,
    is_open,
    parse,
    split_clock,
)

INSTANT = np.timedelta64(1, "us")

_FEWEST_DATES = 0.75  # As a share of the labels. With fewer, all of them are names.
_FIRST_LABELS = 100
_CLEARLY_MORE_EVEN = 10
_TEXT_YEARS = (1500, 2200)  # Other text of four digits is more likely a code.

_ISO_DATE = re.compile(r"\d{4}-\d\d(-\d\d([ T]\d\d(:\d\d(:[\d.]+)?)?)?)?")
_NUMBER = re.compile(r"\s*-?[0-9]+(\.[0-9]*)?\s*$")
_NO_MONTH = re.compile(rf"(?!\s*\d{{4}}\.(0[1-9]|1[0-2])\s*$){_NUMBER.pattern}")
_WEEK = r"(?P<mark>w|wk|week|cw|kw)\s*"
_YEAR_WEEK = re.compile(
    rf"\s*(?P<year>[12]\d{{3}})[-/_ ]*(?:{_WEEK})?(?P<week>\d\d?)(?(mark)(-(?P<day>[1-7]))?)\s*$",
    re.IGNORECASE,
)
_WEEK_YEAR = re.compile(rf"\s*{_WEEK}(?P<week>\d\d?)[-/_, ]+(?P<year>[12]\d{{3}})\s*$", re.I)
_PAIR = re.compile(r"\s*(\d\d?(?!\d)|[A-Za-z]{3,})[-/_.,' ]*(\d\d?|(?<![A-Za-z])[A-Za-z]{3,})\s*$")
_VERSION = re.compile(r"(?!\d\d.\d\d.\d\d$)\d\d?[-._ ]\d\d?[-._ ](\d\d?)")
_TWO_YEARS = re.compile(r"\d\d(\d\d)[-/](\d\d)")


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
    if spelling is None:
        check_columns(labels)
    text = _read(labels, spelling)
    if text is None and spelling is None:
        check_names(labels)
    return text


def read_span(label: str) -> Text | None:
    """The first and the last instant of the year, month, week, day or minute that it names."""
    label = label.strip()
    is_year, is_pair = bool(re.fullmatch(r"\d{4}", label)), bool(_PAIR.match(label))
    start = _read((f"{label}-01" if is_year else label,), None)
    if start is None or start.local.dtype.kind != "M":
        return None
    if is_pair and re.fullmatch(r"\w+ \w+", label):
        raise UnclearDatesError("may be a day without a year")
    first = start.local[0].astype("M8[us]")
    if is_year or is_pair:
        unit = "Y" if is_year else "M"
        last = first.astype(f"M8[{unit}]") + np.ones((), f"m8[{unit}]") - INSTANT
    elif start.spelling.startswith("weeks"):
        days = 1 if re.search(r"\d-[1-7]$", label) else 7
        last = first + np.timedelta64(days, "D") - INSTANT
    else:
        end = parse(label, start.spelling, LAST_INSTANT)
        last = first if end is None else max(first, np.datetime64(end.replace(tzinfo=None)))
    return start._replace(local=np.array([first, last]))


def _read(labels: Sequence[str], spelling: str | None) -> Text | None:
    are_weeks = spelling is not None and spelling.startswith("weeks")
    if not are_weeks and all(map(_ISO_DATE.fullmatch, labels)):
        with contextlib.suppress(ValueError):
            return Text(np.array(labels, "M8[us]"), spelling or "")
    if spelling == "numbers" or (spelling is None and are_most(_NO_MONTH, labels)):
        return _read_numbers(labels, spelling)
    if spelling is None and _only_resemble_dates(labels):
        return None
    if are_weeks or not spelling:
        weeks = _read_weeks(labels, spelling)
        if are_weeks or weeks is not None:
            return weeks
    return _read_dates(labels, spelling)


def _count_moves(items: Sequence[str]) -> int:
    return sum(map(str.__ne__, items, items[1:]))


def _are_all_dates(labels: Sequence[str], is_date: NDArray[np.bool_]) -> bool:
    """False for names. A few other labels among dates are an error."""
    if _FEWEST_DATES <= is_date.mean() < 1:
        k = int(np.argmin(is_date))
        if _differ_in_a_word(labels[k], labels[int(np.argmax(is_date))]):
            raise refuse_spelling(labels[k])
        raise UnclearDatesError(
            f"has {labels[k]!r} at position {k}, which is no date like the other labels; drop "
            "that row, or correct its label"
        )
    return bool(is_date.all())


def _differ_in_a_word(label: str, date: str) -> bool:
    """As a month in another language does from one that is spelt as in English."""
    shapes = {re.sub(r"[^\W\d]+\.?", "a", re.sub(r"\d+", "0", text)) for text in (label, date)}
    words = re.findall(r"[^\W\d]{3,}", label)
    return len(shapes) == 1 and bool(words) and not any(map(ENGLISH.month, words))


def _only_resemble_dates(labels: Sequence[str]) -> bool:
    """Such are versions, and fiscal years written 2011-12."""
    first = list(dict.fromkeys(label.strip() for label in labels[:_FIRST_LABELS]))
    spans = [match for label in first if (match := _TWO_YEARS.fullmatch(label))]
    if sum((int(span[2]) - int(span[1])) % 100 == 1 for span in spans) > len(first) / 2:
        return True
    patches = [match[1] for label in first if (match := _VERSION.fullmatch(label))]
    return _count_moves(patches) > len(first) / 2


def _with_whole_years(labels: Sequence[str], order: str | None) -> tuple[Sequence[str], str]:
    """Months such as Jan-21, 11/21 and 21/11 as whole dates, and their order."""
    if not are_most(_PAIR, labels):
        return labels, ""
    pairs = [_PAIR.match(label) for label in labels]
    first, second = zip(*(pair.groups() for pair in pairs if pair), strict=True)
    has_name = not (first[0] + second[0]).isdigit()
    if has_name:
        is_year_first = first[0].isdigit()
    else:
        is_year_first = order == ORDERS[2] if order else _count_moves(first) < _count_moves(second)
    years, months = (first, second) if is_year_first else (second, first)
    if order is None and not _are_months(years, months):
        return labels, ""

    def rewrite(pair: re.Match[str] | None, label: str) -> str:
        year, month = pair.groups()[:: 1 if is_year_first else -1] if pair else ("", "")
        return f"1 {month} {year}" if len(year) == 2 else label

    return list(map(rewrite, pairs, labels)), "" if has_name else ORDERS[1 + is_year_first]


def _are_months(years: Sequence[str], months: Sequence[str]) -> bool:
    """In a column of days without a year, what would be the year moves in most rows."""
    latest = max(int(year) for year in years if year.isdigit()) if years[0].isdigit() else 0
    if not months[0].isdigit():
        return _count_moves(years) <= len(years) / 2 or latest > 31
    last = max(int(month) for month in months if month.isdigit())
    reaches_autumn = last >= 10 if _count_moves(years) else latest > 12
    return last <= 12 and reaches_autumn and _count_moves(years) < _count_moves(months)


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
    pattern = next((p for p in (_YEAR_WEEK, _WEEK_YEAR) if are_most(p, labels)), None)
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
    dates += np.array([int(m.groupdict().get("day") or 1) - 1 for m in matches if m], "m8[D]")
    return Text(dates, numbering) if _are_all_dates(labels, is_date) else None


def _read_dates(given: Sequence[str], spelling: str | None) -> Text | None:
    labels, decided = _with_whole_years(given, spelling)
    some = [split_clock(label)[0] for label in sample(labels)]
    orders = ORDERS if any(map(is_open, some)) else ORDERS[:1]
    orders = ORDERS[:1] if labels is not given else (spelling,) if spelling else orders
    counts = {order: int(np.sum(~np.isnat(_read_days(some, order)[0]))) for order in orders}
    if (most := max(counts.values())) < len(some) / 2:
        return None
    texts, seconds = zip(*map(split_clock, labels), strict=True)
    days = {text: j for j, text in enumerate(dict.fromkeys(texts))}
    rows = np.array([days[text] for text in texts])
    elapsed = np.round(np.multiply(seconds, 1e6)).astype("m8[us]")
    found = {order: _read_days(list(days), order) for order in orders if counts[order] == most}
    fullest, offsets = min(found.values(), key=lambda own: np.isnat(own[0]).sum())
    if not _are_all_dates(given, ~np.isnat(fullest)[rows]):
        return None
    is_zoned = not np.isnat(offsets).all()
    offsets = np.where(np.isnat(offsets), np.timedelta64(0, "us"), offsets)[rows]
    whole = {
        o: dates[rows] + elapsed for o, (dates, _) in found.items() if not np.isnat(dates).any()
    }
    order = _choose_order(given, whole, offsets)
    decided = spelling or decided or order * (len(orders) > 1)
    return Text(whole.get(order, fullest[rows] + elapsed), decided, offsets if is_zoned else None)


def _read_days(texts: list[str], order: str) -> tuple[NDArray[Any], NDArray[Any]]:
    """The times that the clocks show, and their offsets from UTC. Both are NaT where unknown."""
    found = [date if (date := parse(t, order)) and date.year != NO_YEAR else None for t in texts]
    dates = np.array([date and date.replace(tzinfo=None) for date in found], "M8[us]")
    offsets = np.array([date and date.utcoffset() for date in found], "m8[us]")
    if not all(date and f"{date.year:04}" not in t for date, t in zip(found, texts, strict=True)):
        return dates, offsets
    # Two digits put a year in 1969 to 2068, but a series may start before that.
    months = dates.astype("M8[M]")
    turns = np.cumsum(np.round(np.diff(months, prepend=months[0]).astype(float) / 1200))
    centuries = (1200 * (turns - turns.min())).astype("m8[M]")
    return (months - centuries) + (dates - months), offsets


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
