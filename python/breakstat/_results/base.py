"""What all results share: comparing, printing and exporting."""

import dataclasses
import functools
import html
import itertools
from typing import Any

import numpy as np

from .._options.methods import Method, options_of
from .._storage import Stored

_CELL = "\x1f"


def same(a: Any, b: Any) -> bool:
    """Equality in which arrays compare as wholes and NaN equals NaN."""
    if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        a, b = np.asarray(a), np.asarray(b)
        return bool(np.array_equal(a, b, equal_nan=a.dtype.kind == b.dtype.kind == "f"))
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(same(a[key], b[key]) for key in a)
    if isinstance(a, list | tuple) and isinstance(b, list | tuple):
        return len(a) == len(b) and all(map(same, a, b))
    return bool(a == b or (a != a and b != b))


def _plain(value: Any) -> Any:
    if isinstance(value, Result):
        return value.to_dict()
    if isinstance(value, Method):
        options = options_of(value).items()
        return {"name": value.name, **{key: np.asarray(item).tolist() for key, item in options}}
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return type(value)(map(_plain, value)) if type(value) in (list, tuple) else value


def hidden(default: Any = dataclasses.MISSING) -> Any:
    """A field that a result needs for its methods, but that is not one of its findings."""
    return dataclasses.field(default=default, compare=False, repr=False)


def bulky(default: Any = dataclasses.MISSING) -> Any:
    """A finding as long as the series or the resamples, which `to_dict` leaves out."""
    return dataclasses.field(default=default, repr=False)


def format_pvalue(pvalue: float) -> str:
    return f"p = {pvalue:.2g}" if pvalue >= 1e-300 else "p < 1e-300"


def format_label(label: Any) -> str:
    return str(label).removesuffix(" 00:00:00")


def format_location(location: int, n: int, last_before: Any, first_after: Any) -> str:
    position = f"observation {location} of {n}"
    if last_before is None:
        return f"after {position}"
    if type(last_before) is int and (last_before, first_after) == (location - 1, location):
        return f"after {position}, between the rows labelled {last_before} and {first_after}"
    if first_after is None:
        return f"after {format_label(last_before)} ({position})"
    return f"after {format_label(last_before)}, before {format_label(first_after)} ({position})"


def format_interval(interval: tuple[int, int], labels: tuple[Any, Any] | None) -> str:
    positions = "{} to {}".format(*interval)
    if labels is None:
        return positions
    return "{} to {} ({})".format(*map(format_label, labels), positions)


def table_row(*cells: str) -> str:
    """The text of a report's row, whose cells line up with those of the rows next to it."""
    return _CELL.join(cells)


def format_report(title: str, rows: list[tuple[str, str]]) -> str:
    width, lines = max(len(heading) for heading, _ in rows), [title]
    for _, block in itertools.groupby(rows, lambda row: _CELL in row[1]):
        table = [[heading.ljust(width), *text.split(_CELL)] for heading, text in block]
        widths = [max(map(len, column)) for column in itertools.zip_longest(*table, fillvalue="")]
        lines += ["  ".join(["", *map(str.ljust, cells, widths)]).rstrip() for cells in table]
    return "\n".join(lines)


def _format_html(heading: str, text: str) -> str:
    cells = [html.escape(cell) for cell in text.split(_CELL)]
    span = ' colspan="99"' * (len(cells) == 1)
    return (
        f'<tr><th style="text-align:left">{html.escape(heading)}</th>'
        + "".join(f'<td style="text-align:left"{span}>{cell}</td>' for cell in cells)
        + "</tr>"
    )


@functools.cache
def _field_names(kind: type) -> list[str]:
    return [name for name, member in vars(kind).items() if isinstance(member, property)]


def fields_of(struct: object) -> dict[str, Any]:
    """One of the core's structs as plain data, which is what a result keeps."""
    kind: type = type(struct)
    return {name: getattr(struct, name) for name in _field_names(kind)}


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Result(Stored):
    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        """A title, and rows of a heading and a text."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return format_report(*self._report())

    def _repr_html_(self) -> str:
        title, rows = self._report()
        cells = "".join(itertools.starmap(_format_html, rows))
        return f"<table><caption>{html.escape(title)}</caption>{cells}</table>"

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        names = [field.name for field in dataclasses.fields(self) if field.compare]
        return all(same(getattr(self, name), getattr(other, name)) for name in names)

    def to_dict(self) -> dict[str, Any]:
        """The findings as plain Python values, without the long arrays."""
        names = [field.name for field in dataclasses.fields(self) if field.repr]
        return {name: _plain(getattr(self, name)) for name in names}
