"""One procedure on many series."""

import copy
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._curves import Recorder
from ._input import Table, read_table
from ._procedures.plan import (
    PROCEDURES,
    Group,
    Plan,
    Procedure,
    describe_fault,
    find_procedure,
    place_rows,
    prepare_run,
    split_keywords,
)
from ._progress import Progress
from ._results.batch_result import BatchResult
from ._run import Run
from ._types import Columns, FloatArray, IntArray
from ._version import __version__
from ._warnings import DRIFT_NAMES, warn


def plan_groups(
    procedure: Procedure, own: dict[str, Any], table: Table, plan: Plan[Any]
) -> list[Group]:
    """The good series, grouped by the plan that they need. `plan` is that for a whole series."""
    whole = np.ones(len(table), dtype=bool)
    whole[[*table.kept, *table.errors]] = False
    groups = [Group(plan, own, np.flatnonzero(whole))] if whole.any() else []

    shortened: dict[tuple[int, int], tuple[dict[str, Any], list[int]]] = {}
    for j, kept in table.kept.items():
        try:
            moved = procedure.restate(table.series(j), **own) if procedure.restate else {}
        except ValueError as error:
            table.errors[j] = str(error)
            continue
        shortened.setdefault((len(kept), j if moved else -1), (own | moved, []))[1].append(j)
    for keywords, members in shortened.values():
        try:
            plan = procedure.planner(table.series(members[0]).shape, **keywords)
        except ValueError as error:
            table.errors.update(dict.fromkeys(members, str(error)))
        else:
            groups.append(Group(plan, keywords, np.array(members)))
    return groups


def _restore_positions(columns: Columns, table: Table) -> None:
    """Make the locations refer to the input, before missing values were left out."""
    for j in table.kept.keys() - table.errors.keys():
        series = table.series(j)
        for name in columns.keys() & {"location", "end", "locations"}:
            columns[name][j] = series.location(columns[name][j])
        for name in columns.keys() & {"interval", "intervals", "simultaneous_intervals"}:
            if (ends := columns[name][j]) is None:
                continue
            ends[..., 0] = series.location(ends[..., 0])
            ends[..., 1] = series.latest_location(ends[..., 1])


def run_groups(table: Table, groups: list[Group], run: Run) -> Columns:
    """One call into the core for each group. Series that it refuses join `table.errors`."""
    columns: Columns = {}
    done = 0
    for plan, _, members in groups:
        found = plan.run(table.for_core(members), run.for_part(members, done))
        faults = found.get("faulty_channel", np.zeros(0))
        for i in np.flatnonzero(faults >= 0):
            j = int(members[i])
            table.errors[j] = describe_fault(table.series(j), int(faults[i]))
        place_rows(columns, found, members, len(table))
        done += len(members)
    _restore_positions(columns, table)
    return columns


def _select_findings(found: Columns, procedure: Procedure, table: Table) -> Columns:
    """The public columns, with the failed series marked."""
    columns = {}
    for name, mark in procedure.findings.items():
        if name not in found and len(table.errors) < len(table):
            continue
        column = found.get(name, np.full((len(table), *np.shape(mark)), mark))
        for j in table.errors:
            column[j] = mark
        columns[name] = column
    return columns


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
    # Among many stationary series a few always look like that by chance.
    if len(drifting) > 0.02 * len(table):
        kinds = " or ".join(DRIFT_NAMES[kind] for kind in np.unique(drift[drifting]))
        warn(
            f"{len(drifting)} of {len(table)} series look like {kinds}, first series "
            f"{drifting[0]}. Their results may mislead. Remove the trend, or analyse the "
            "differences."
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
    known = find_procedure(procedure)
    if known is None:
        names = ", ".join(function.__name__ for function in PROCEDURES)
        raise TypeError(f"procedure={procedure!r} is not one of breakstat's; use one of {names}.")
    ours, bound = known
    own, shared = split_keywords(ours, {**bound, **keywords})
    own = {name: Recorder(value) if callable(value) else value for name, value in own.items()}
    bar = Progress(shared["progress"])
    table = read_table(data, shared["nan_policy"], ours.channels)
    plan = ours.planner(table.values.shape[:-1], **own)
    run = prepare_run(plan, shared["n_resamples"], shared["rng"], shared["workers"])
    groups = plan_groups(ours, own, table, plan)
    with bar:
        whole_run = run._replace(series_numbers=np.arange(len(table)), details=False, progress=bar)
        found = run_groups(table, groups, whole_run)

    _warn_of_problems(table, found.get("drift", np.zeros(0, np.int64)))
    columns = _select_findings(found, ours, table)
    if "pvalue" in columns:
        columns["adjusted_pvalue"] = adjust_pvalues(columns["pvalue"])
    errors: list[str | None] = [None] * len(table)
    for j, reason in table.errors.items():
        errors[j] = reason
    return BatchResult(
        names=table.names,
        errors=tuple(errors),
        _columns=columns,
        _title=ours.function.__name__,
        _table=table,
        _groups=[(_as_plain_data(group.keywords), group.members) for group in groups],
        _settings=(run.key, run.n_resamples, run.threads),
        _release=__version__,
    )
