"""The changes of all series of a batch, one after another."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._input import Series
from .._results.effects import FIELDS, arrange, by_channel, estimates_for
from .._results.segments import kind_of
from .._runtime.backend import core
from .._types import Columns, IntArray
from .axes import SIDES

Labels = Callable[[IntArray, IntArray], list[Any]]
"""Those of some series at a row of each."""


def add_sizes(columns: Columns, effects: list[Any], name: str, channels: tuple[int, ...]) -> None:
    """For a procedure with one change: its size and the interval, where it was estimated."""
    place = FIELDS.index(name)
    table = np.full((len(effects), *channels, 3), np.nan)
    if found := [j for j, own in enumerate(effects) if own is not None]:
        rows = np.array([effects[j] for j in found])
        table[found] = rows[..., place : place + 3].reshape(-1, *channels, 3)
    columns.setdefault(name, table[..., 0])
    columns[f"{name}_interval"] = table[..., 1:]


def flatten(name: str, column: Any, outline: Series) -> dict[str, Any]:
    """A column of a frame for each end of an interval, each coefficient and each channel."""
    if isinstance(column, list) or column.ndim == 1:
        return {name: column}
    if "interval" in name:
        stem = name.replace("_intervals", "s").replace("_interval", "")
        low, high = (flatten(f"{stem}_{s}", column[..., j], outline) for j, s in enumerate(SIDES))
        return low | high
    if name.startswith("coefficients"):
        return {f"{name}_{j}": values for j, values in enumerate(column.T)}
    stem = "share" if name == "channel_shares" else name
    return {f"{stem}_{outline.channel_name(c)}": values for c, values in enumerate(column.T)}


def _list_changes(columns: Columns) -> tuple[IntArray, dict[str, Any]]:
    """The series of each change, and the columns that have an entry for each."""
    if "locations" not in columns:
        is_found = columns["location"] > 0
        if "pvalue" in columns and "alarm_at" not in columns:
            is_found &= columns["pvalue"] <= 0.05
        names = ("location", "end", "alarm_at", "interval", "pvalue")
        return np.flatnonzero(is_found), {n: columns[n][is_found] for n in names if n in columns}
    counts = [0 if own is None else len(own) for own in columns["locations"]]
    owners = np.flatnonzero(counts)
    whole = {"locations": np.zeros(0, np.int64), "intervals": np.zeros((0, 2), np.int64)}
    real = {"pvalues": np.zeros(0), "totals": np.zeros(0), "total_intervals": np.zeros((0, 2))}
    joined = {
        name[:-1]: np.concatenate([start, *(columns[name][j] for j in owners)])
        for name, start in (whole | real).items()
        if name in columns
    }
    return np.repeat(np.arange(len(counts)), counts), joined


def tabulate_changes(
    columns: Columns, effects: list[Any] | None, outline: Series, changes_in: str, labels: Labels
) -> tuple[IntArray, dict[str, Any]]:
    """`effects` has the core's table for each series. A batch of an earlier release has none."""
    owners, found = _list_changes(columns)
    table: dict[str, Any] = {"location": found.pop("location")}
    if outline.labels is not None:
        for name, shift in (("last_before", -1), ("first_after", 0)):
            table[name] = labels(owners, table["location"] + shift)
    if "interval" in found:
        for side, ends in zip(SIDES, found.pop("interval").T, strict=True):
            table[f"interval_{side}"] = ends
            if outline.labels is not None:
                table[f"interval_{side}_label"] = labels(owners, ends - 1)
    for name, column in found.items():
        table |= flatten(name, column, outline)
    if "pvalue" in table:
        adjusted = core.adjust_pvalues(table["pvalue"], columns["pvalue"])
        table["adjusted_pvalue"] = np.maximum(adjusted, columns["adjusted_pvalue"][owners])
    elif "pvalue" in columns:  # Earlier releases kept only that of the series.
        table["adjusted_pvalue"] = columns["adjusted_pvalue"][owners]
    for name, column in columns.items():
        if name.startswith("coefficient"):
            table |= flatten(name, column[owners], outline)
    if effects is None:
        return owners, table
    channels = outline.shape[1:]
    parts = [arrange(effects[j], channels) for j in np.unique(owners)]
    rows = np.concatenate([np.zeros((0, len(FIELDS), *channels)), *parts])
    sizes = dict(zip(FIELDS, np.moveaxis(rows, 1, 0), strict=True))
    if "locations" in columns and "threshold" in columns:
        kinds = map(kind_of, sizes["jump"], sizes["slope_change"])
        table["kind"] = np.array([k if changes_in == "mean" else changes_in for k in kinds], object)
    for name, values in sizes.items():
        if name.startswith(("mean_", *estimates_for(changes_in))):
            table |= by_channel(name, values, outline)
    return owners, table
