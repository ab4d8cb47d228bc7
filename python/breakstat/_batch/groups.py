"""Runs the series of a table in groups that share a plan."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._input import Table
from .._input.long_table import GroupReader
from .._options.schemes import SchemeError
from .._procedures.options import Options
from .._procedures.plan import Plan
from .._runtime.run import Run
from .._types import Columns, IntArray

_LOCATIONS = frozenset({"location", "end", "locations", "alarm_at"})
_INTERVALS = frozenset({"interval", "further_intervals", "intervals", "simultaneous_intervals"})


class Group(NamedTuple):
    """The series that share a plan, and the options that it came from."""

    plan: Plan[Any, Any]
    options: Options[Any, Any]
    members: IntArray


class Piece(NamedTuple):
    """Series of a batch that are read together, and the plan for one that omits nothing."""

    members: IntArray
    table: Table
    options: Options[Any, Any]
    plan: Plan[Any, Any]


def plan_long_table(own: Options[Any, Any], reader: GroupReader) -> list[Piece]:
    """Series that no plan fits join the reader's errors. If that is all of them, it raises."""
    given = getattr(own, "regressors", None)
    if (regressors := reader.split(given)) is None:
        sets = reader.table.same_clocks(same_dates=hasattr(own, "at") or given is not None)
    else:
        sets = list(np.arange(len(regressors))[:, None])
    pieces, refusals = [], []
    for members in reader.good_sets(sets):
        table = reader.table.table(members)
        moved: dict[str, Any] = {} if regressors is None else {"regressors": regressors[members[0]]}
        options = replace(own, **moved) if moved else own
        try:
            pieces.append(Piece(members, table, options, options.plan(table.outline())))
        except ValueError as error:
            refusals.append(str(error))
            reader.errors |= dict.fromkeys(members.tolist(), str(error))
    if not pieces:
        raise ValueError([*refusals, *reader.errors.values()][0])
    return pieces


def place_rows(columns: Columns, found: Columns, members: IntArray, count: int) -> None:
    """Copy the findings for some of `count` series to their rows."""
    for name, values in found.items():
        if name not in columns:
            is_list = isinstance(values, list)
            shape = () if is_list else (count, *values.shape[1:])
            columns[name] = [None] * count if is_list else np.zeros(shape, values.dtype)
        if isinstance(values, list):
            # Most series of a large batch have no change, and can share one empty array.
            nothing = next((v for v in values if v is not None and not len(v)), None)
            for j, value in zip(members.tolist(), values, strict=True):
                columns[name][j] = value if value is None or len(value) else nothing
        else:
            columns[name][members] = values


def _alike(table: Table) -> list[IntArray]:
    """The good series, in sets that have as many values over as many rows."""
    is_good = np.ones(len(table), dtype=bool)
    is_good[list(table.errors)] = False
    good, present = np.flatnonzero(is_good), table.present
    if present.all():
        return [good] * bool(len(good))
    cut = present.argmax(axis=1) + present[:, ::-1].argmax(axis=1)
    keys = (present.sum(axis=1) * 2 * present.shape[1] + cut)[good]
    order = np.argsort(keys, kind="stable")
    sets = np.split(good[order], np.flatnonzero(np.diff(keys[order])) + 1)
    return sets if len(good) else []


def plan_groups(own: Options[Any, Any], table: Table, plan: Plan[Any, Any]) -> list[Group]:
    """The good series, grouped by the plan that they need. `plan` is that for a whole series."""
    groups, waiting = [], _alike(table)
    while waiting:
        members = waiting.pop()
        series = table.series(members[0])
        if series.kept is None:
            groups.append(Group(plan, own, members))
            continue
        moved = None
        try:
            moved = own.restate(series)
            if not moved or len(members) == 1:
                options = replace(own, **moved) if moved else own
                groups.append(Group(options.plan(series), options, members))
                continue
        except ValueError as error:
            if moved is not None or len(members) == 1:
                table.errors.update(dict.fromkeys(members.tolist(), str(error)))
                continue
        waiting += np.split(members, len(members))  # Their options depend on which rows they miss.
    return groups


def _restore_positions(found: Columns, kept: IntArray) -> None:
    """Make the locations refer to the input, as `Series.location` and `Series.interval` do."""

    def restore(name: str, positions: IntArray, rows: IntArray) -> None:
        """`rows` tells for each of the positions which series it belongs to."""
        if name in _LOCATIONS:
            positions[...] = np.where(positions > 0, kept[rows, positions - 1] + 1, positions)
        else:
            positions[..., 0] = kept[rows, positions[..., 0] - 1] + 1
            positions[..., 1] = kept[rows, positions[..., 1]]

    numbers = np.arange(len(kept))
    for name in found.keys() & (_LOCATIONS | _INTERVALS):
        column = found[name]
        if isinstance(column, list):
            for j in np.flatnonzero(list(map(len, column))):
                restore(name, column[j], numbers[j])
        else:
            restore(name, column, numbers[:, None] if column.ndim == 3 else numbers)


def run_groups(table: Table, groups: list[Group], run: Run) -> Columns:
    """One call into the core for each group. Series that it refuses join `table.errors`."""
    columns: Columns = {}
    done = 0
    waiting = [(plan, members) for plan, _, members in reversed(groups)]
    while waiting:
        plan, members = waiting.pop()
        values, sizes, kept = table.for_core(members)
        try:
            found = plan.columns(
                values, run.for_part(members, done)._replace(kept=kept, sizes=sizes)
            )
        except SchemeError as error:  # It has ended the call, so halving finds its series.
            if len(members) == 1:
                table.errors[int(members[0])] = str(error)
            else:
                waiting += [(plan, half) for half in np.array_split(members, 2)[::-1]]
            continue
        faults = found.pop("faulty_channel")
        for i in np.flatnonzero(faults >= 0):
            j = int(members[i])
            table.errors[j] = str(plan.fault(table.series(j), int(faults[i])))
        if kept is not None:
            _restore_positions(found, kept)
        place_rows(columns, found, members, len(table))
        done += len(members)
    return columns
