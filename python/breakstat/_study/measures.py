"""The metrics of a study: ours score the locations, and the user's read the whole result."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from .. import _checks, metrics
from .._types import Columns
from .pieces import METRIC
from .scoring import Ragged

Metrics = dict[str, Callable[..., Any]]

_OURS: Metrics = {name: getattr(metrics, name) for name in metrics.__all__}
_SHOWN_LEVEL = 0.05


def check_metrics(given: Any) -> Metrics:
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        is_list = isinstance(given, Iterable) and not isinstance(given, str)
        items = () if given is None else given if is_list else [given]
        pairs = [(_name_of(item, place), item) for place, item in enumerate(items)]
    if len(dict(pairs)) < len(pairs) or not all(isinstance(name, str) for name, _ in pairs):
        raise ValueError("Each metric needs a name of its own; give a dict from names to metrics.")
    also = "a function of the truth and the result"
    return {
        name: item if callable(item) else _checks.choice("metrics", item, _OURS, also)
        for name, item in pairs
    }


def _name_of(metric: Any, place: int) -> str:
    name = getattr(getattr(metric, "func", metric), "__name__", str(metric))
    return name if name.isidentifier() else f"metric_{place}"


def split_metrics(given: Metrics) -> tuple[Metrics, Metrics]:
    """Ours, with partials of them, and the user's."""
    ours = {name: f for name, f in given.items() if getattr(f, "func", f) in _OURS.values()}
    return ours, {name: f for name, f in given.items() if name not in ours}


def _list_found(found: Columns) -> list[Any]:
    """A test finds its change only where it is significant."""
    if "locations" in found:
        return list(found["locations"])
    ends = np.column_stack([found[name] for name in ("location", "end") if name in found])
    keeps = ends > 0
    if "pvalue" in found and "alarm_at" not in found:
        keeps &= ~(found["pvalue"][:, None] > _SHOWN_LEVEL)
    return [row[keep].round() for row, keep in zip(ends, keeps, strict=True)]


def score_locations(
    ours: Metrics, found: Columns, truth: Ragged, lengths: list[int], errors: dict[int, str]
) -> Columns:
    if not ours or not found.keys() & {"location", "locations"}:
        return {}
    columns = {METRIC + name: np.full(len(lengths), np.nan) for name in ours}
    for j, (true, own) in enumerate(zip(truth.lists(), _list_found(found), strict=True)):
        if true is None or own is None or j in errors:
            continue
        try:
            for name, metric in ours.items():
                columns[METRIC + name][j] = metric(true, own, lengths[j])
        except ValueError as error:
            errors[j] = f"in the metric {name!r}, {error}"
    return columns
