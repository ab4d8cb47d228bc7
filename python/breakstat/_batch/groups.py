"""Runs the series of a table in groups that share a plan."""

from typing import Any, NamedTuple

import numpy as np

from .._input import Table
from .._procedures.plan import Plan, describe_fault
from .._procedures.registry import Keywords, Procedure
from .._runtime.run import Run
from .._types import Columns, IntArray


class Group(NamedTuple):
    """The series that share a plan, and the keywords that it came from."""

    plan: Plan[Any, Any]
    keywords: Keywords
    members: IntArray


def place_rows(columns: Columns, found: Columns, members: IntArray, count: int) -> None:
    """Copy the findings for some of `count` series to their rows."""
    for name, values in found.items():
        if isinstance(values, list):
            column = columns.setdefault(name, [None] * count)
            for j, value in zip(members.tolist(), values, strict=True):
                column[j] = value
        else:
            if name not in columns:
                columns[name] = np.zeros((count, *values.shape[1:]), values.dtype)
            columns[name][members] = values


def plan_groups(
    procedure: Procedure, own: Keywords, table: Table, plan: Plan[Any, Any]
) -> list[Group]:
    """The good series, grouped by the plan that they need. `plan` is that for a whole series."""
    whole = np.ones(len(table), dtype=bool)
    whole[[*table.kept, *table.errors]] = False
    groups = [Group(plan, own, np.flatnonzero(whole))] if whole.any() else []

    shortened: dict[tuple[int, int], tuple[Keywords, list[int]]] = {}
    for j, kept in table.kept.items():
        try:
            moved = procedure.restate(table.series(j), **own) if procedure.restate else {}
        except ValueError as error:
            table.errors[j] = str(error)
            continue
        shortened.setdefault((len(kept), j if moved else -1), (own | moved, []))[1].append(j)
    for keywords, members in shortened.values():
        try:
            plan = procedure.planner(table.series(members[0]), **keywords)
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
        for name in columns.keys() & {
            "interval",
            "further_intervals",
            "intervals",
            "simultaneous_intervals",
        }:
            if (ends := columns[name][j]) is None:
                continue
            ends[..., 0] = series.location(ends[..., 0])
            ends[..., 1] = series.latest_location(ends[..., 1])


def run_groups(table: Table, groups: list[Group], run: Run) -> Columns:
    """One call into the core for each group. Series that it refuses join `table.errors`."""
    columns: Columns = {}
    done = 0
    for plan, _, members in groups:
        part = run.for_part(members, done)
        if members[0] in table.kept:
            part = part._replace(kept=np.concatenate([table.kept[j] for j in members.tolist()]))
        found = plan.columns(table.for_core(members), part)
        faults = found.pop("faulty_channel")
        for i in np.flatnonzero(faults >= 0):
            j = int(members[i])
            table.errors[j] = describe_fault(table.series(j), int(faults[i]))
        place_rows(columns, found, members, len(table))
        done += len(members)
    _restore_positions(columns, table)
    return columns
