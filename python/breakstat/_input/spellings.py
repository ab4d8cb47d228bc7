"""The ways in which one date, and one time of day, is written."""

import datetime
import re
from typing import NamedTuple

ORDERS = ("day first", "month first", "year first")

_MONTHS = "january february march april may june july august september october november december"
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
MONTH_NUMBERS = {
    name[:length]: number
    for number, name in enumerate(_MONTHS.split(), 1)
    for length in range(3, 10)
}
_FILLERS = {name[:length] for name in _WEEKDAYS.split() for length in range(3, 10)}
_FILLERS |= {"st", "nd", "rd", "th", "of", "at"}

# The formats of `strptime` for each shape of a date, in each of the `ORDERS`. In a shape, Y has
# four digits and D eight, n is a shorter number, b the name of a month, and q, m and w are those
# letters.
_FORMATS = {
    "nnY": ("%d %m %Y", "%m %d %Y", ""),
    "nnn": ("%d %m %y", "%m %d %y", "%y %m %d"),
} | {
    shape: (form,) * len(ORDERS)
    for form, shapes in {
        "%Y %m %d": "Ynn Ybn",
        "%Y%m%d": "D",
        "%d %m %Y": "nbY",
        "%d %m %y": "nbn",
        "%m %d %Y": "bnY",
        "%m %d %y": "bnn",
        "%Y %m": "Yn Yb Ymn Yqn",
        "%m %Y": "nY bY qnY nqY",
        "%m %y": "bn",
        "%y %m": "nb",
        "%G %V %u": "Ywnn",
    }.items()
    for shape in shapes.split()
}

_DATE = re.compile(r"[\w\s.,/'-]+")
_WORD = re.compile(r"[0-9]+|[^\W\d_年月日]+")
_END_OF_SPAN = re.compile(r"(?<=\d{4}-\d\d-\d\d)/\d{4}-\d\d-\d\d")
_TIME_OF_DAY = re.compile(r"[\s_:](?=\d\d?(?::\d|\s*[ap]\.?m))|(?<=\d)t(?=\d\d)", re.IGNORECASE)
_CLOCK = re.compile(
    r"(\d\d?)([\d:.,]*)\s*(?:([ap])\.?m\.?)?\s*(?:(z|utc|gmt)|[a-z]{1,3}t)?\s*([+-][\d:]+)?"
)


class Day(NamedTuple):
    """A date as numbers between single spaces, and its format in each of the `ORDERS`."""

    text: str = ""
    formats: tuple[str, ...] = ("",) * len(ORDERS)

    def read(self, order: str) -> datetime.datetime | None:
        form = self.formats[ORDERS.index(order)]
        try:
            return datetime.datetime.strptime(self.text, form) if form else None
        except ValueError:
            return None


def split_label(label: str) -> tuple[str, str]:
    """The date, and the time of day if there is one."""
    match = _TIME_OF_DAY.search(label)
    return (label[: match.start()], label[match.end() :]) if match else (label, "")


def spell_day(text: str) -> Day:
    if not _DATE.fullmatch(text := _END_OF_SPAN.sub("", text.lower())):
        return Day()
    words = [word for word in _WORD.findall(text) if word not in _FILLERS]
    shape = "".join(map(_shape_of, words))
    if shape not in _FORMATS:
        return Day()
    numbers = [str(MONTH_NUMBERS.get(word, word)) for word in words if word not in ("q", "m", "w")]
    if "q" in shape:
        numbers = [word if len(word) == 4 else str(3 * int(word) - 2) for word in numbers]
    return Day(" ".join(numbers), _FORMATS[shape])


def _shape_of(word: str) -> str:
    if not (word.isascii() and word.isdigit()):
        return "b" if word in MONTH_NUMBERS else word if word in ("q", "m", "w") else "?"
    if len(word) <= 2:
        return "n"
    return {4: "Y", 8: "D"}.get(len(word), "?") if word[0] in "012" else "?"


def read_time_of_day(text: str) -> tuple[datetime.timedelta | None, datetime.timedelta | None]:
    """The time since midnight, or None if it is no time of day; and any offset from UTC."""
    if not (match := _CLOCK.fullmatch(text.strip().lower() or "0")):
        return None, None
    hour, rest, half, utc, offset = match.groups("")
    try:
        time = datetime.time.fromisoformat(f"00{rest}{offset or 'Z' * bool(utc)}")
    except ValueError:
        return None, None
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    seconds = 3600 * hours + 60 * time.minute + time.second
    elapsed = datetime.timedelta(0, seconds, time.microsecond)
    return elapsed if int(hour) <= 24 else None, time.utcoffset()
