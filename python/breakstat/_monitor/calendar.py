"""The labels that a monitor has seen, as plain arrays, and the times that new ones stand for."""

import bisect
import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._input.clock import Ruler
from .._input.labels import as_times
from .._input.spellings import UnclearDatesError
from .._input.text import Text, read_text
from .._input.times import read_scale
from .._input.values import library_of
from .._results.base import format_label
from .._runtime.extras import import_extra
from .._types import FloatArray
from .zones import name_zone

STYLES = ("timestamp", "period", "numpy", "text")
_FAMILIES = {"M": "dates", "m": "durations", "i": "numbers", "u": "numbers", "f": "numbers"}
_DAY_AND_MONTH = re.compile(r"\D*\d\d?[-/. ]+\d\d?[-/. ]+\d")
_ISO_DATE = re.compile(r"\d{4}-\d\d(-\d\d|$)")
_RENAMED = {"A": "Y", "Y": "Y", "H": "h", "T": "min", "S": "s", "L": "ms", "U": "us", "N": "ns"}


def _period_type(name: str) -> Any:
    """pandas 2.2 renamed these units, and a monitor may have been saved on either side of that."""

    def rename(unit: re.Match[str]) -> str:
        return str(_pandas().Period("2000", _RENAMED[unit[0]]).freqstr.removesuffix("-DEC"))

    return _pandas().PeriodDtype(re.sub(r"(?<![A-Z-])[AYHTSLUN]\b", rename, name))


class Style(NamedTuple):
    """How labels become an array, and come back."""

    kind: str
    detail: str = ""
    """The time zone, or the frequency of periods."""
    spelling: str = ""
    """That of dates in text, as far as the labels have decided it."""

    @classmethod
    def of(cls, labels: Any) -> "Style":
        if hasattr(labels, "asfreq") and hasattr(labels, "asi8"):
            return cls("period", labels.freqstr)
        if library_of(labels) == "pandas" and hasattr(labels, "tz"):
            return cls("timestamp", name_zone(labels))
        return cls("numpy" if np.asarray(labels).dtype.kind in _FAMILIES else "text")

    def read(self, texts: tuple[str, ...], are_first: bool) -> Text | None:
        """None for names, and for what pandas can read without guessing the order."""
        if self.kind in ("period", "timestamp") and not any(map(_DAY_AND_MONTH.match, texts)):
            return None
        text = read_text(texts, None if are_first else self.spelling)
        if text is None and not are_first:
            raise ValueError(f"they cannot be read as {self.spelling or 'dates'}")
        return text

    def convert(self, text: Text) -> Any:
        """Dates in text as labels that `adopt` takes."""
        if self.kind == "numpy":
            return text.times(local=False)
        is_zoned = self.kind == "timestamp" and text.offsets is not None
        return _pandas().DatetimeIndex(text.times(not is_zoned), tz="UTC" if is_zoned else None)

    def adopt(self, labels: Any) -> Any:
        """New labels as an index of this style."""
        if self.kind in ("period", "timestamp") and labels.dtype.kind in "iuf":
            raise ValueError("those before were dates")
        if self.kind == "period":
            return _pandas().PeriodIndex(labels, freq=_period_type(self.detail).freq)
        if self.kind == "timestamp":
            dates = _as_dates(labels)
            if dates.tz is not None and not self.detail:
                raise ValueError("they have a time zone, and those before had none")
            return (dates.tz_convert if dates.tz else dates.tz_localize)(self.detail or None)
        if self.kind == "numpy" and (labels := read_scale(labels)) is None:
            raise ValueError("they are no times")
        return labels

    def encode(self, index: Any) -> NDArray[Any]:
        if self.kind == "text":
            return np.array([format_label(label) for label in index])
        return np.array(index.asi8 if self.kind == "period" else read_scale(index))

    def decode(self, codes: NDArray[Any]) -> Any:
        if self.kind == "period":
            periods = _pandas().arrays.PeriodArray(codes, _period_type(self.detail))
            return _pandas().PeriodIndex(periods)
        if self.kind == "timestamp":
            return _pandas().DatetimeIndex(codes, tz="UTC").tz_convert(self.detail or None)
        return codes


def _pandas() -> Any:
    return import_extra("pandas", "frame")


def _as_texts(labels: Any) -> tuple[str, ...]:
    """Empty unless there is text among them."""
    items = np.asarray(labels).tolist() if labels.dtype.kind in "OU" else []
    return tuple(map(str, items)) if any(isinstance(item, str) for item in items) else ()


def _as_dates(labels: Any) -> Any:
    """Labels may differ in their offsets, as they do across the start of summer time."""
    pandas = _pandas()
    if labels.dtype.kind in "OU":
        stamps = [pandas.Timestamp(label) for label in labels.tolist()]
        if all(stamp.tz is not None for stamp in stamps):
            labels = [stamp.tz_convert("UTC") for stamp in stamps]
    return pandas.DatetimeIndex(labels)


def unless_row_numbers(index: Any) -> Any:
    """None for an index that only counts the rows of its own container."""
    is_count = index is not None and len(index) and index.dtype.kind in "iu"
    return None if is_count and as_times(index) is None else index


class Entry(NamedTuple):
    """New labels that have proved to fit."""

    ruler: Ruler | None
    style: Style
    codes: NDArray[Any]
    last: NDArray[Any] | None
    times: FloatArray | None


@dataclass
class Calendar:
    ruler: Ruler | None
    style: Style | None = None
    last: NDArray[Any] | None = None
    """The time of the last label, as an array of one, if the labels tell the time."""
    starts: list[int] = field(default_factory=list)
    runs: list[NDArray[Any]] = field(default_factory=list)
    """The labels of the rows from each of the `starts` on."""

    def check(self, labels: Any) -> Entry:
        """It changes nothing, so that a refused update leaves no trace."""
        style = self.style or Style.of(labels)
        try:
            style, index, stamps, local = self._read(style, labels)
            if self.last is not None and _family(stamps) != _family(self.last):
                raise ValueError(f"those before were {_family(self.last)}")
            if stamps is not None and self.last is not None and stamps.dtype.kind == "M":
                common = np.result_type(stamps, self.last)
                if (
                    stamps.astype(common).astype(stamps.dtype).view(np.int64)
                    != stamps.view(np.int64)
                ).any():
                    raise ValueError(f"they are out of the range of {common}")
            codes = style.encode(index)
            ruler, times = self.ruler, None
            if ruler is not None and local is not None and self.last is not None:
                ruler = ruler.extended(self.last, local)
                times = ruler.measure(local)
        except UnclearDatesError as error:
            raise ValueError(f"The index of the new values {error}.") from None
        except (TypeError, ValueError, OverflowError) as error:
            raise ValueError(
                f"The labels, first {labels[0]}, do not go with those that the monitor has: "
                f"{str(error).rstrip('.')}."
            ) from None
        if stamps is not None:
            self._check_order(stamps, index)
        return Entry(ruler, style, codes, None if stamps is None else stamps[-1:].copy(), times)

    def _read(self, style: Style, labels: Any) -> tuple[Style, Any, Any, Any]:
        """The style from now on, the labels in it, and their times in UTC and in local time."""
        texts = _as_texts(labels)
        if hasattr(labels, "levels") or (texts and self._takes_for_names(texts)):
            return style, style.adopt(labels), None, None
        if texts and (text := style.read(texts, are_first=self.style is None)) is not None:
            style = style._replace(spelling=text.spelling)
            if style.kind == "text":
                return style, labels, text.times(local=False), text.local
            labels = style.convert(text)
        index = style.adopt(labels)
        return style, index, read_scale(index), read_scale(index, local=True)

    def _takes_for_names(self, texts: tuple[str, ...]) -> bool:
        """After a history that told no time, only text in ISO 8601 starts to tell it."""
        if self.style is not None:
            return self.last is None
        return self.ruler is None and not _ISO_DATE.match(texts[0])

    def _check_order(self, stamps: NDArray[Any], index: Any) -> None:
        if np.isnan(stamps).any():
            raise ValueError(f"The label at position {np.argmax(np.isnan(stamps))} is missing.")
        is_later = np.append(
            self.last is None or stamps[0] > self.last[0], stamps[1:] > stamps[:-1]
        )
        if not is_later.all():
            k = int(np.argmin(is_later))
            last = index[k - 1] if k else self.label(self.starts[-1] + len(self.runs[-1]) - 1)
            raise ValueError(
                f"The label {format_label(index[k])} is not after {format_label(last)}, which "
                "came before it. Give each value once, oldest first."
            )

    def add(self, start: int, entry: Entry) -> None:
        self.ruler, self.style, self.last = entry.ruler, entry.style, entry.last
        self.starts.append(start)
        self.runs.append(entry.codes)

    def label(self, row: int) -> Any:
        j = bisect.bisect_right(self.starts, row) - 1
        if self.style is None or j < 0 or row - self.starts[j] >= len(self.runs[j]):
            return None
        label = self.style.decode(self.runs[j][row - self.starts[j] :][:1])[0]
        is_plain = isinstance(label, np.str_ | np.number) and not isinstance(label, np.timedelta64)
        return label.item() if is_plain else label

    def index(self, rows: int) -> Any:
        """The labels, if each of that many rows has one."""
        if self.style is None or self.starts[0] != 0 or sum(map(len, self.runs)) != rows:
            return None
        return self.style.decode(np.concatenate(self.runs))

    def since(self, start: int) -> "Calendar":
        """That of the rows from `start` on. The times keep their origin."""
        later = Calendar(self.ruler, self.style, self.last)
        for first, run in zip(self.starts, self.runs, strict=True):
            if first + len(run) > start:
                later.starts.append(max(first - start, 0))
                later.runs.append(run[max(start - first, 0) :])
        if self.runs and not later.runs:  # The last label still bounds the next.
            later.starts, later.runs = [self.starts[-1] - start], [self.runs[-1]]
        return later


def _family(stamps: NDArray[Any] | None) -> str:
    return "names" if stamps is None else _FAMILIES[stamps.dtype.kind]
