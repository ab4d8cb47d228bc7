"""Labels that cannot be read as dates. They name the rows, unless they hide a fault."""

import itertools
import re
from collections.abc import Sequence
from typing import Any

from .spellings import NO_YEAR, ORDERS, UnclearDatesError, parse

_SAMPLE = 100
_TWO_COLUMNS = re.compile(r".*[;\t]\s*[-+]?[\d.]+$")
_YEAR = r"(?<!\d)(?:19|20)\d\d(?!\d)"
_WORD = r"[^\W\d_]+"
_DAY = r"(?:0?[1-9]|[12]\d|3[01])(?!\d)"
_DATE = (
    rf"{_YEAR}[-/.][01]?\d[-/.]{_DAY}"
    rf"|{_DAY}(?:[-/.]{_DAY}[-/.]|\W*(?:{_WORD}\W+)?[^\W\d_]{{3,}}\W*(?:{_WORD} )?){_YEAR}"
)
# After any weekday, and before anything that may be a time of day.
_PLAIN_DATE = re.compile(
    rf"\s*(?:{_WORD}[.,]* )?(?:{_DATE})(?:[\s,:T]|$)|{_DAY}-[^\W\d_]{{3}}-\d\d \d"
)
_MONTH = re.compile(rf"\s*(?:\d\d?\W*|{_YEAR}\W+)?([^\W\d_]{{3,}})\W*(?:\d\d|{_YEAR})?\s*")


def sample(items: Sequence[Any]) -> Sequence[Any]:
    return items[:: len(items) // _SAMPLE + 1]


def are_most(pattern: re.Pattern[str], labels: Sequence[str]) -> bool:
    """Whether they start with it."""
    some = sample(labels)
    return sum(bool(pattern.match(label[:_SAMPLE])) for label in some) > len(some) / 2


def check_columns(labels: Sequence[str]) -> None:
    if are_most(_TWO_COLUMNS, labels):
        separator = ";" if ";" in labels[0] else "\t"
        raise UnclearDatesError(
            f"has labels such as {labels[0]!r}, which hold the start of the values, so that only "
            f"their decimals are left; read the file with sep={separator!r} and decimal=','"
        )


def refuse_spelling(label: str) -> UnclearDatesError:
    return UnclearDatesError(
        f"has dates such as {label!r}, in a form or a language that cannot be read; convert them "
        "with pandas.to_datetime(labels, format=...), or write them as YYYY-MM-DD"
    )


def check_names(labels: Sequence[str]) -> None:
    """Refuses what is plainly dates, and names that tell enough of the time to run backwards."""
    some = list(dict.fromkeys(label[:_SAMPLE] for label in labels[: 4 * _SAMPLE]))
    dates = [None if re.fullmatch(r"[\d. ]+", label) else parse(label) for label in some]
    if None in dates:
        unread = some[dates.index(None)]
        if (are_most(_PLAIN_DATE, some) and _PLAIN_DATE.match(unread)) or _name_months(some, dates):
            raise refuse_spelling(unread)
    # Without a year, they start anew each year or each day.
    is_cycle = all(date and date.year == NO_YEAR for date in dates)
    cycle = [date and date.timetuple() for date in dates]
    if _fall(cycle, 0.75) if is_cycle else _hold_falling_dates(sample(labels)):
        raise UnclearDatesError(
            f"runs newest first, from {labels[0]} to {labels[-1]}; reverse or sort it, oldest first"
        )


def _fall(keys: Sequence[Any], share: float = 1) -> bool:
    if None in keys:
        return False
    falls = [new < old for old, new in itertools.pairwise(keys) if new != old]
    return len(falls) > 1 and sum(falls) >= share * len(falls)


def _hold_falling_dates(labels: Sequence[str]) -> bool:
    """By a whole date within each, or by the numbers from its year on."""
    dates = [re.search(rf"(?<!\d)(?:{_DATE})", label[:_SAMPLE]) for label in labels]
    if any(_fall([date and parse(date[0], order) for date in dates]) for order in ORDERS[:2]):
        return True
    tails = [re.search(r"(?<!\d)(19|20)\d\d(\d{4})?(?!\d).*", label[:_SAMPLE]) for label in labels]
    return _fall([tail and tuple(map(int, re.findall(r"\d+", tail[0]))) for tail in tails])


def _name_months(labels: Sequence[str], dates: Sequence[Any]) -> bool:
    """Whether twelve words go with the years, or fewer of which some are English months."""
    matches = [m for label in labels if (m := _MONTH.fullmatch(label)) and re.search(r"\d", label)]
    words = len({match[1] for match in matches})
    return len(matches) == len(labels) and (words == 12 or (words < 12 and any(dates)))
