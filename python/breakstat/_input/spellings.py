"""One date in text. dateutil reads it, once the few spellings that it lacks are rewritten."""

import datetime
import re
from collections.abc import Sequence

from dateutil import parser

ORDERS = ("day first", "month first", "year first")
NO_YEAR = 9996  # A leap year, so that any day fits.
FIRST_INSTANT = datetime.datetime(NO_YEAR, 1, 1)
LAST_INSTANT = datetime.datetime(NO_YEAR, 12, 31, 23, 59, 59, 999_999)

_LONGEST = 100
_HALF = r"\s*([AP])\.? ?M(?![A-Z])\.?"
# After a T, or else with a colon or an AM or PM. It must not start within a date or an offset.
_CLOCK = re.compile(
    rf"(?:(?<=\d)T(?=\d\d)|[\s_:]?(?<![\dA-Z+.-])(?=\d\d?(?::\d\d|{_HALF})))"
    rf"(?P<hour>\d\d?)(?::?(?P<minute>\d\d))?(?::?(?P<second>\d\d(?:[.,]\d+)?))?(?P<half>{_HALF})?",
    re.IGNORECASE,
)
# The end of a span, the name of a zone, what would make dateutil reverse an offset, and a remark.
_IGNORED = re.compile(
    r"(?<=\d{4}-\d\d-\d\d)(/| - )\d{4}-\d\d-\d\d|[\s[]+[A-Z]{4,}/[\w/-]+]?$|(UTC|GMT)(?=[+-])"
    r"|\s\(.*\)$"
)
_SEPARATOR = re.compile(r"[_年月]|(?<=^\d{4})(?=[A-Z]{3})")
_MONTHS = (r"(?P<year>\d{4})[-/., M]+(?P<part>\d\d?)", r"M?(?P<part>\d\d?)[-/., ]+(?P<year>\d{4})")
_QUARTERS = (
    r"(?P<year>\d{4}|\d\d)[-/., ]*[QT](?P<part>0?\d)",
    r"(?:[QT]|(?=\d[QT]))(?P<part>0?\d)[-/., 'QT]+(?P<year>\d{4}|\d\d)",
)
_PARTS_OF_YEAR = dict.fromkeys(map(re.compile, _MONTHS), 1)
_PARTS_OF_YEAR |= dict.fromkeys(map(re.compile, _QUARTERS), 3)
# Three numbers after any weekday, of which the first is too short to be a whole year.
_OPEN = re.compile(r"(?:[A-Z]+\W+)?(\d\d?)[^\w:]+(\d\d?)[^\w:]+(\d+)(?![\d:])")


class UnclearDatesError(ValueError):
    """Labels are dates, but cannot be read as they are."""


class _English(parser.parserinfo):
    def convertyear(self, year: int, century_specified: bool = False) -> int:
        """As `strptime` does. dateutil would let the century depend on today's date."""
        return year if century_specified or year >= 100 else 1969 + (year - 69) % 100

    def month(self, name: str) -> int | None:
        return super().month(name[:3]) if _shortens(name, self.MONTHS) else None

    def weekday(self, name: str) -> int | None:
        return super().weekday(name[:3]) if _shortens(name, self.WEEKDAYS) else None


def _shortens(word: str, names: Sequence[tuple[str, ...]]) -> bool:
    return len(word) >= 3 and any(name[-1].startswith(word.capitalize()) for name in names)


ENGLISH = _English()


def split_clock(label: str) -> tuple[str, float]:
    """The label with its clock set to 0, and the seconds that this takes away.

    The rows of one day then share their text, which dateutil has to read only once.
    """
    if not (match := _CLOCK.search(label)):
        return label, 0
    hour, minute = int(match["hour"]), int(match["minute"] or 0)
    second = float((match["second"] or "0").replace(",", "."))
    if hour > 24 or minute > 59 or second >= 60:
        return label, 0
    if match["half"]:
        hour = hour % 12 + 12 * ("p" in match["half"].lower())
    return (
        f"{label[: match.start()]} 0:00{label[match.end() :]}",
        3600 * hour + 60 * minute + second,
    )


def is_open(text: str) -> bool:
    """Whether it starts with numbers whose order it does not show."""
    return bool(_OPEN.match(_rewrite(text)))


def _rewrite(text: str, to_end: bool = False) -> str:
    text = _IGNORED.sub("", text.strip()[: _LONGEST + 1].upper()).replace("日", " ")
    text = _SEPARATOR.sub("-", text).strip("- ")
    for pattern, months in _PARTS_OF_YEAR.items():
        if match := pattern.fullmatch(text):
            year = ENGLISH.convertyear(int(match["year"]), len(match["year"]) == 4)
            month = months * int(match["part"]) - (0 if to_end else months - 1)
            return f"{year:04}-{month}" if 1 <= month <= 12 else ""
    return text


def parse(
    text: str, order: str = "", default: datetime.datetime = FIRST_INSTANT
) -> datetime.datetime | None:
    """None if it is no date in that order. What it leaves out comes from the default."""
    text = _rewrite(text, default is LAST_INSTANT)
    fields = _OPEN.match(text)
    try:
        date = parser.parse(
            text,
            ENGLISH,
            default=default,
            dayfirst=bool(fields) and order == "day first",
            yearfirst=bool(fields) and order == "year first",
            tzinfos=lambda _, offset: offset,  # Many zones share their abbreviations.
        )
        date.utcoffset()  # It refuses one of a day or more.
    except (ValueError, ArithmeticError):
        return None
    if len(text) > _LONGEST or (date.year != NO_YEAR and not _has_year(text, date)):
        return None
    if not fields or not order:
        return date
    # dateutil takes the order only for a hint.
    day, month, year = date.day, date.month, date.year % 100
    wanted = dict(zip(ORDERS, [(day, month), (month, day), (year, month)], strict=True))[order]
    is_year_last = order == "year first" and len(fields[3]) > 2
    return date if wanted == (int(fields[1]), int(fields[2])) and not is_year_last else None


def _has_year(text: str, date: datetime.datetime) -> bool:
    """dateutil finds one in almost any number, as in T45, 35-39 or 101-2-3."""
    lengths = [len(field) for field in re.findall(r"\d+", text)]
    has_fields = len(re.findall(r"\d+|[A-Z]{3,}", text)) >= 3 or max(lengths) >= 4
    return has_fields and 3 not in lengths and date.year < 3000
