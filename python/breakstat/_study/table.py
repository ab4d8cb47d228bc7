"""A study's summary, pivoted to a table in text, Markdown or LaTeX."""

import itertools
import math
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

Row = dict[str, Any]

_SHARES = {"rejection_rate", "size_corrected_power", "coverage", "right_number", "false_alarm_rate"}
_TITLES = {"size_corrected_power": "size-corrected power"}
_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # At the start of a row, these would be read as options of the line break before it.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}


class Pivot(NamedTuple):
    stub: list[str]
    """The headings of the columns that name the rows."""
    columns: list[tuple[str, ...]]
    """For each further one, its heading at each level."""
    body: list[list[str]]
    notes: list[str]


def _show(row: Row, value: str, error: str | None, digits: int | None) -> str:
    estimate = row.get(value, math.nan)
    if isinstance(estimate, int):
        return str(estimate)
    if math.isnan(estimate):
        return ""
    factor, usual = (100, 1) if value in _SHARES else (1, 2)
    numbers = [estimate, row.get(error, math.nan)] if error else [estimate]
    texts = [f"{factor * x:.{usual if digits is None else digits}f}" for x in numbers if x == x]
    return " (".join(texts) + ")" * (len(texts) - 1)


def _heading(name: str, level: Any) -> str:
    return str(level) if isinstance(level, str) else f"{name} = {level}"


def pivot(
    summary: Sequence[Row],
    rows: Sequence[str],
    columns: Sequence[str],
    values: dict[str, str | None],
    digits: int | None,
    dimensions: Sequence[str],
) -> Pivot:
    """`values` leads from each estimate to its standard error, if that is to be shown."""
    cells: dict[tuple[Any, ...], dict[tuple[Any, ...], Row]] = {}
    for row in summary:
        line = cells.setdefault(tuple(row.get(name, "") for name in rows), {})
        other = line.setdefault(tuple(row.get(name, "") for name in columns), row)
        if other is not row:
            free = next(name for name in dimensions if row.get(name) != other.get(name))
            raise ValueError(
                f"Several results fall into one cell, because {free} varies; add it to rows or "
                f"columns, or choose one, as in {free}={row.get(free)!r}."
            )
    places = list(
        itertools.product(values, _grouped([key for line in cells.values() for key in line]))
    )
    headings = [
        (_TITLES.get(value, value.replace("_", " ") if value in _SHARES else value),)
        * (len(values) > 1 or not columns)
        + tuple(map(_heading, columns, key))
        for value, key in places
    ]
    body = [
        [
            *map(str, own),
            *(_show(cells[own].get(key, {}), v, values[v], digits) for v, key in places),
        ]
        for own in _grouped(list(cells))
    ]
    notes = ["Rates are in percent."] * bool(_SHARES & values.keys())
    notes += ["Monte Carlo standard errors are in brackets."] * any(values.values())
    return Pivot(list(rows), headings, body, notes)


def _grouped(keys: list[tuple[Any, ...]]) -> list[tuple[Any, ...]]:
    """Each once, sorted level by level in the order in which the labels first came."""
    levels = [list(dict.fromkeys(labels)) for labels in zip(*keys, strict=True)]
    return sorted(set(keys), key=lambda key: list(map(list.index, levels, key)))


def _aligned(lines: list[list[str]], stub: int) -> list[list[str]]:
    lines = [[" ".join(cell.splitlines()) for cell in line] for line in lines]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return [
        [(c.ljust if j < stub else c.rjust)(widths[j]) for j, c in enumerate(line)]
        for line in lines
    ]


def _spans(table: Pivot) -> list[list[tuple[str, int]]]:
    """For each line of the header, its headings and the number of columns under each."""
    depth = len(table.columns[0]) if table.columns else 1
    stubs = [[""] * len(table.stub)] * (depth - 1) + [table.stub]
    return [
        [(name, 1) for name in stub]
        + [
            (k[-1], len(list(g)))
            for k, g in itertools.groupby(c[: level + 1] for c in table.columns)
        ]
        for level, stub in enumerate(stubs)
    ]


def as_text(table: Pivot) -> str:
    header = [
        [c for name, span in line for c in [name] + [""] * (span - 1)] for line in _spans(table)
    ]
    lines = ["  ".join(line).rstrip() for line in _aligned(header + table.body, len(table.stub))]
    lines.insert(len(header), "-" * max(map(len, lines)))
    return "\n".join(lines + table.notes)


def as_markdown(table: Pivot) -> str:
    header = table.stub + [", ".join(levels) for levels in table.columns]
    escaped = [
        [re.sub(r"([\\`*_|<>\[\]~$&])", r"\\\1", cell) for cell in line]
        for line in [header, *table.body]
    ]
    lines = _aligned(escaped, len(table.stub))
    lines.insert(1, [":--"] * len(table.stub) + ["--:"] * len(table.columns))
    notes = ["", " ".join(table.notes)] * bool(table.notes)
    return "\n".join([f"| {' | '.join(line)} |" for line in lines] + notes)


def as_latex(table: Pivot) -> str:
    """A plain `tabular`, which needs no package."""

    def line(cells: Sequence[tuple[str, int]], place: str = "c") -> str:
        texts = [
            ("".join(_LATEX.get(c, c) for c in " ".join(text.split())), span)
            for text, span in cells
        ]
        parts = [
            rf"\multicolumn{{{s}}}{{{place}}}{{{text}}}" if s > 1 else text for text, s in texts
        ]
        return " & ".join(parts) + r" \\"

    kinds = "l" * len(table.stub) + "r" * len(table.columns)
    lines = [rf"\begin{{tabular}}{{{kinds}}}", r"\hline", *map(line, _spans(table)), r"\hline"]
    lines += [line([(cell, 1) for cell in row]) for row in table.body]
    lines += [r"\hline", *(line([(note, len(kinds))], "l") for note in table.notes)]
    return "\n".join([*lines, r"\end{tabular}"])


FORMATS: dict[str, Callable[[Pivot], str]] = {
    "text": as_text,
    "markdown": as_markdown,
    "latex": as_latex,
}
