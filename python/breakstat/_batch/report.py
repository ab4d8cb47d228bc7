"""What a batch says of itself: its counts, and the series that changed most surely."""

from collections import Counter
from types import SimpleNamespace

import numpy as np

from .._results.base import format_label, format_pvalue, table_row
from .._results.effects import ESTIMATES, Effect
from .._results.segments import describe_effect, kind_of
from .findings import Findings

_MOST_LISTED = 10


def _describe_size(batch: Findings, j: int, number: int) -> str:
    """Of that change of series j. Pooled channels have a size each, which would be too many."""
    if "coefficients_before" in batch._columns:
        return "new coefficients"
    table = batch._effects[j] if batch._effects else None
    if table is None or batch._table.values.ndim == 3:
        return ""
    change = SimpleNamespace(**Effect(table[number]).fields((*ESTIMATES, "mean_after"), ESTIMATES))
    kind = batch._aspect()
    kind = kind_of(change.jump, change.slope_change) if kind == "mean" else kind
    is_log = "transform" in batch._columns and batch._columns["transform"][j] == "log"
    return ", ".join(describe_effect(kind, change, is_log, "a step"))


def _describe_series(batch: Findings, j: int) -> str:
    """By its surest change, or the largest of those."""
    columns, locations, number = batch._columns, batch._locations_of(j), 0
    if "pvalues" in columns and batch._effects:
        jumps = Effect(batch._effects[j][: len(locations)].T)["jump"]
        number = int(np.lexsort((-np.abs(jumps), columns["pvalues"][j]))[0])
    where = f"observation {locations[number]}"
    if batch._table.labels is not None:
        where = format_label(batch._labels(np.array([j]), locations[[number]] - 1)[0])
    others = len(locations) - 1 if "locations" in columns else 0
    more = f"{others} more change{'s' * (others > 1)}" if others else ""
    return table_row(
        batch._name_of(j, str),
        format_pvalue(columns["adjusted_pvalue"][j]),
        f"after {where}",
        "; ".join(filter(None, [_describe_size(batch, j, number), more])),
    )


def _finding_rows(batch: Findings) -> list[tuple[str, str]]:
    pvalues, has_places = (
        batch._columns["pvalue"],
        batch._columns.keys() & {"location", "locations"},
    )
    surest = batch._surest(0.05) if has_places else np.zeros(0, np.int64)
    rows = [
        ("With a change", f"{len(batch._significant(0.05)):,} at a false discovery rate of 5%"),
        ("With p <= 0.05", f"{np.sum(pvalues <= 0.05):,}"),
    ]
    if len(surest):
        rows.append(("Surest", table_row("series", "adjusted", "change", "size")))
        rows += [("", _describe_series(batch, j)) for j in surest[:_MOST_LISTED].tolist()]
    if rest := len(surest[_MOST_LISTED:]):
        rows.append(("", f"and {rest:,} more series; see changes_frame()"))
    resamples = batch._settings[1]
    is_least = (pvalues == 1 / (1 + resamples)) & (batch._columns["adjusted_pvalue"] > 0.05)
    if resamples and is_least.any():
        text = (
            f"{is_least.sum():,} series reached the least p-value that {resamples:,} resamples "
            f"allow but failed the adjustment; a lone change needs n_resamples={20 * len(pvalues)}"
        )
        rows.append(("Caution", text))
    return rows


def report_batch(batch: Findings) -> tuple[str, list[tuple[str, str]]]:
    failed = np.count_nonzero(batch._failed())
    grid = f" in a grid of {' by '.join(map(str, batch.shape))}" * (len(batch.shape) > 1)
    rows = []
    if counts := Counter(filter(None, batch._columns.get("verdict", ()))):
        rows.append(("Verdicts", ", ".join(f"{word} {n:,}" for word, n in counts.most_common())))
    rows.append(
        ("Series", f"{len(batch):,}{grid}" + f", of which {failed:,} failed" * bool(failed))
    )
    rows += _finding_rows(batch) if "pvalue" in batch._columns else []
    return f"Batch of {batch._title}", [*rows, ("Arrays", ", ".join(batch._columns))]
