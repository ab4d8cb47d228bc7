"""The public `batch`."""

import copy
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._input import Table, read_table
from .._options.curves import Recorder
from .._procedures.registry import PROCEDURES, Keywords, Procedure, find_procedure
from .._results.cautions import DRIFT_NAMES
from .._runtime.backend import core
from .._runtime.progress import Progress
from .._runtime.warnings import warn
from .._types import Columns, FloatArray, IntArray
from .._version import __version__
from .groups import place_rows, plan_groups, run_groups
from .result import BatchResult

_DRIFT_BY_CHANCE = 0.02  # Up to this share of stationary series look as if they drifted.


def _mark_failures(columns: Columns, table: Table) -> None:
    for column in columns.values():
        mark = None if isinstance(column, list) else np.nan if column.dtype.kind == "f" else -1
        for j in table.errors:
            column[j] = mark


def adjust_pvalues(pvalues: FloatArray) -> FloatArray:
    """Benjamini and Hochberg (1995), over the p-values that are not NaN."""
    count = np.count_nonzero(~np.isnan(pvalues))
    descending = np.argsort(pvalues)[:count][::-1]
    adjusted = np.full_like(pvalues, np.nan)
    scaled = pvalues[descending] * (count / np.arange(count, 0, -1))
    adjusted[descending] = np.minimum.accumulate(scaled)
    return adjusted


def _warn_of_problems(table: Table, drift: IntArray) -> None:
    if table.errors:
        first = min(table.errors)
        name = first if table.names is None else repr(table.names[first])
        warn(
            f"{len(table.errors)} of {len(table)} series could not be analysed; result.errors has "
            f"the reasons. The first is series {name}: {table.errors[first]}"
        )
    drifting = np.flatnonzero(drift)
    if len(drifting) > _DRIFT_BY_CHANCE * len(table):
        kinds = " or ".join(DRIFT_NAMES[core.Drift(kind)] for kind in np.unique(drift[drifting]))
        warn(
            f"{len(drifting)} of {len(table)} series look like {kinds}, first series "
            f"{drifting[0]}. Their results may mislead. Pass trend='steady' where the "
            "procedure takes it, or analyse the differences."
        )


def _as_plain_data(keywords: dict[str, Any]) -> dict[str, Any]:
    return {
        name: value.table() if isinstance(value, Recorder) else copy.deepcopy(value)
        for name, value in keywords.items()
    }


def batch(procedure: Callable[..., Any], data: ArrayLike, **keywords: Any) -> BatchResult:
    """Run one procedure on many series, in one call into the core.

    Parameters
    ----------
    procedure
        One of breakstat's functions, or a `functools.partial` of one.
    data
        Of shape (n, series), or (n, channels, series) for `autoregression_test`.
    **keywords
        The procedure's keywords. With one `rng`, series 0 gets the result of a single call.

    A series that cannot be analysed is marked in the result, and causes one warning.

    Examples
    --------
    >>> data = np.random.default_rng(1).normal(size=(100, 20))
    >>> data[50:, 3] += 2
    >>> result = bs.batch(bs.cusum_test, data, rng=1)
    >>> np.flatnonzero(result.adjusted_pvalue <= 0.05)
    array([3])
    """
    ours, own, shared = read_call(procedure, keywords)
    return run_batch(ours, own, shared, read_table(data, shared["nan_policy"], ours.channels))


def read_call(procedure: object, keywords: Keywords) -> tuple[Procedure, Keywords, Keywords]:
    """The procedure, its own keywords and the shared ones."""
    known = find_procedure(procedure)
    if known is None:
        names = ", ".join(PROCEDURES)
        raise TypeError(f"procedure={procedure!r} is not one of breakstat's; use one of {names}.")
    ours, bound = known
    return ours, *ours.split({**bound, **keywords})


def run_batch(ours: Procedure, own: Keywords, shared: Keywords, table: Table) -> BatchResult:
    own = {name: Recorder(value) if callable(value) else value for name, value in own.items()}
    bar = Progress(shared["progress"])
    plan = ours.planner(table.outline(), **own)
    run = plan.prepare(shared["n_resamples"], shared["rng"], shared["workers"])
    groups = plan_groups(ours, own, table, plan)
    with bar:
        whole_run = run._replace(series_numbers=np.arange(len(table)), details=False, progress=bar)
        columns = run_groups(table, groups, whole_run)
    if not groups:  # A run on no series tells which columns there would have been.
        nobody = np.zeros(0, np.int64)
        found = plan.columns(table.values.T[:0], run._replace(series_numbers=nobody))
        del found["faulty_channel"]
        place_rows(columns, found, nobody, len(table))

    _warn_of_problems(table, columns.pop("drift"))
    columns.pop("first_draw", None)
    if "trend" in columns:
        columns["trend"] = [core.Trend(code).name.lower() for code in columns["trend"].tolist()]
    _mark_failures(columns, table)
    if "pvalue" in columns:
        columns["adjusted_pvalue"] = adjust_pvalues(columns["pvalue"])
    errors: list[str | None] = [None] * len(table)
    for j, reason in table.errors.items():
        errors[j] = reason
    return BatchResult(
        names=table.names,
        errors=tuple(errors),
        _columns=columns,
        _title=ours.name,
        _table=table,
        _groups=[(_as_plain_data(group.keywords), group.members) for group in groups],
        _settings=(run.key, run.n_resamples, run.threads),
        _release=__version__,
    )
