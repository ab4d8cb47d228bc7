"""Puts tables and pictures into the docs."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

DOCS = Path(__file__).parent.parent / "docs"


def write_table(name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Replace what stands between the marks of this name, on whichever page has them."""
    lines = [header, ["---"] * len(header), *rows]
    table = "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)
    print(f"{name}\n{table}", flush=True)
    marks = re.compile(rf"(<!-- table {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    for page in DOCS.rglob("*.md"):
        text, count = marks.subn(lambda found: found[1] + table + found[2], page.read_text())
        if count:
            page.write_text(text)
            return
    raise LookupError(f"No page of the docs has a place for the table {name!r}.")


def save_picture(name: str, figure: Figure) -> None:
    figure.savefig(DOCS / "images" / f"{name}.png", dpi=90)
    plt.close(figure)


def percent(share: float, digits: int = 1) -> str:
    return f"{100 * share:.{digits}f}"
