"""Puts tables and pictures into the docs."""

import csv
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

from . import charts

DOCS = Path(__file__).parent.parent / "docs"
EVIDENCE = DOCS / "evidence"


def show_table(name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Print it as Markdown, which is returned too."""
    lines = [header, ["---"] * len(header), *rows]
    table = "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)
    print(f"{name}\n{table}", flush=True)
    return table


def write_table(name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Draw the chart of this name and store its numbers, or else fill the marks of this name."""
    cells = [list(map(str, row)) for row in rows]
    table = show_table(name, header, cells)
    if name in charts.CHARTS:
        _write_chart(name, [header, *cells])
    else:
        _fill_marks(name, table)


def store_table(name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """For numbers that a page only links to."""
    cells = [list(map(str, row)) for row in rows]
    show_table(name, header, cells)
    _write_csv(name, _plain([header, *cells]))


def _plain(lines: charts.Rows) -> charts.Rows:
    return [[cell.replace("`", "") for cell in line] for line in lines]


def _write_csv(name: str, lines: charts.Rows) -> None:
    with (EVIDENCE / "data" / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(lines)


def _write_chart(name: str, lines: charts.Rows) -> None:
    chart, (header, *rows) = charts.CHARTS[name], _plain(lines)
    _write_csv(name, charts.spread_out(chart, header, rows))
    save_picture(f"evidence-{name}", charts.draw(chart, header, rows), dpi=100)


def _fill_marks(name: str, table: str) -> None:
    marks = re.compile(rf"(<!-- table {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    for page in EVIDENCE.glob("*.md"):
        text, count = marks.subn(lambda found: found[1] + table + found[2], page.read_text())
        if count:
            page.write_text(text)
            return
    raise LookupError(f"No page in docs/evidence has a place for the table {name!r}.")


def save_picture(name: str, figure: Figure, dpi: int = 90) -> None:
    figure.savefig(DOCS / "images" / f"{name}.png", dpi=dpi)
    plt.close(figure)


def percent(share: float, digits: int = 1) -> str:
    return f"{100 * share:.{digits}f}"
