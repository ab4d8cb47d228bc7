"""The rates that the manual states, which the statistical tests hold the package to."""

import re
from pathlib import Path

import numpy as np

PAGES = sorted((Path(__file__).parent.parent / "docs").glob("*.md"))


def stated(table, row, column):
    """The percentage that a cell starts with, as a share."""
    text = "".join(page.read_text() for page in PAGES)
    lines = re.search(f"<!-- table {table} -->\n(.*?)\n<!-- end", text, re.DOTALL)[1].splitlines()
    header, _, *rows = (
        [cell.strip(" *") for cell in line.replace("`", "").split("|")[1:-1]] for line in lines
    )
    cells = rows[0] if row is None else next(cells for cells in rows if cells[0] == row)
    return float(cells[header.index(column)].split()[0].rstrip(",")) / 100


def assert_reproduces(events, rate, runs):
    """The share of events is a rate from that many other runs, up to 3.5 standard errors."""
    pooled = (np.sum(events) + rate * runs) / (len(events) + runs)
    error = np.sqrt(pooled * (1 - pooled) * (1 / len(events) + 1 / runs))
    assert abs(np.mean(events) - rate) <= 3.5 * error
