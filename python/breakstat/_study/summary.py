"""Estimates from the repetitions of one procedure on one model, with Monte Carlo errors."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from .._runtime.backend import core
from .._types import Columns, FloatArray
from .pieces import METRIC, OWN

COUNT_ERRORS = ("≤ \u22123", "\u22122", "\u22121", "0", "1", "2", "≥ 3")
"""The changes that were found, less the true ones."""

# The estimates that are means, and the columns that they are means of.
_MEANS = {
    "coverage": "covered",
    "interval_length": "interval_length",
    "location_error": "location_error",
    "right_number": "right_number",
    "long_run_variance": "long_run_variance",
    "false_alarm_rate": "false_alarm",
}
_OTHER_NAMES = (
    *("model", "procedure", "n", "error", "release", "complete", "null"),
    *("n_repetitions", "n_failed", "n_nan", "rejection_rate", "size_corrected_power", "mean_delay"),
)


def known(values: FloatArray) -> FloatArray:
    return values[~np.isnan(values)]


def rejections_of(columns: Columns) -> core.Rejections:
    return core.Rejections(
        pvalues=columns.get("pvalue", ()), statistics=columns.get("statistic", ())
    )


def error_name(name: str, names: dict[str, str]) -> str:
    """A procedure may return a standard error of its own, which then keeps the usual name."""
    return f"{name}_mcse" if f"{name}_se" in names.values() else f"{name}_se"


def _count_pvalues(columns: Columns, is_odd: Callable[[FloatArray], NDArray[np.bool_]]) -> int:
    """Without those of the failed repetitions, which are NaN."""
    if "pvalue" not in columns:
        return 0
    return int(np.count_nonzero(is_odd(columns["pvalue"]))) - len(columns["failed"])


def count_stray_pvalues(columns: Columns) -> int:
    """Those that are NaN, or lie outside 0 to 1."""
    return _count_pvalues(columns, lambda p: ~(np.abs(p - 0.5) <= 0.5 + 1e-9))


def name_own_columns(cases: Iterable[Columns], taken: Iterable[str]) -> dict[str, str]:
    """A name of the user's that the study needs itself gets the prefix `own_`."""
    keys = dict.fromkeys(key for columns in cases for key in columns)
    used = {*keys, *taken, *_MEANS, *_OTHER_NAMES}
    names = {}
    for key in (key for prefix in (METRIC, OWN) for key in keys if key.startswith(prefix)):
        name = key.partition("/")[2]
        while name in used:
            name = f"own_{name}"
        names[key] = name
        used.add(name)
    return names


def count_errors(columns: Columns) -> dict[str, float]:
    """The share of repetitions with each error in the number of changes, and its standard error."""
    errors = known(columns.get("n_changes", np.nan) - columns["true_n_changes"])
    shares = {}
    for error, name in enumerate(COUNT_ERRORS, -3):
        shares[name], shares[f"{name}_se"] = core.mean_with_error(errors.clip(-3, 3) == error)
    return shares


def summarise(
    columns: Columns, null: Columns | None, alpha: float, most: float, names: dict[str, str]
) -> dict[str, float]:
    """`names` are those under which the user's own columns are shown."""
    estimates = {}
    is_pooled = "resampled" in columns
    if "pvalue" in columns:
        pvalues = columns["pvalue"]
        estimates["rejection_rate"] = (
            core.pooled_rate(pvalues, columns["resampled"], alpha)
            if is_pooled
            else core.mean_with_error(known(pvalues) <= alpha)
        )
    basis = "pvalue" if "pvalue" in columns else "statistic"
    if null is not None and basis in null and basis in columns:
        in_two_pools = is_pooled and null is not columns
        estimates["size_corrected_power"] = core.size_corrected_power(
            rejections_of(null), rejections_of(columns), alpha, most, in_two_pools
        )
    for name, column in _MEANS.items():
        if column in columns:
            estimates[name] = core.mean_with_error(columns[column])
    if "delay" in columns:
        delays = columns["delay"]
        estimates["delay"] = core.median_with_error(delays)
        estimates["mean_delay"] = core.mean_with_error(delays[np.isfinite(delays)])
    for key, name in names.items():
        if key in columns and columns[key].dtype.kind == "f":
            estimates[name] = core.mean_with_error(columns[key])
    row: dict[str, float] = {
        "n_repetitions": len(columns["repetition"]),
        "n_failed": len(columns["failed"]),
        "n_nan": _count_pvalues(columns, np.isnan),
    }
    for name, (value, error) in estimates.items():
        row[name] = value
        row[error_name(name, names)] = error
    return row
