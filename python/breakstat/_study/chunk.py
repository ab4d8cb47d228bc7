"""Runs one chunk of a study. Its result depends on nothing but the design and the repetitions."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .._batch.groups import place_rows, plan_groups, run_groups
from .._input import Table, table_of
from .._procedures.locate import LocateOptions
from .._procedures.options import Keywords
from .._procedures.plan import BY_CHANNEL, Plan
from .._procedures.registry import Procedure, find_procedure
from .._runtime.run import Run, share_of
from .._types import Columns, FloatArray, IntArray
from .._version import __version__
from ..simulate import Model
from .design import Chunk, Design, check_channels
from .measures import score_locations, split_metrics
from .replay import caller_of, model_run, procedure_run
from .scoring import ALPHAS, Ragged, score
from .user_code import analyse_each, describe_error, simulate_each

_OF_VARYING_WIDTH = ("channel_shares", "coefficient_bounds", *BY_CHANNEL)
QQ_PROBABILITIES = np.arange(1, 200) / 200

Simulated = FloatArray | list[FloatArray | None]
"""A table with the series last, or a list with None where the user's model failed."""
Report = Callable[[float], None] | None
Analysis = Callable[[Report, dict[int, str]], Columns]
"""Runs a procedure on a chunk. It reports its progress, and adds the reasons for its failures."""


def _tables(series: Simulated) -> Iterator[tuple[IntArray, FloatArray]]:
    """The series of each shape, with their positions."""
    if isinstance(series, np.ndarray):
        yield np.arange(series.shape[-1]), series
        return
    by_shape: dict[tuple[int, ...], dict[int, FloatArray]] = {}
    for j, values in enumerate(series):
        if values is not None:
            by_shape.setdefault(values.shape, {})[j] = values
    for members in by_shape.values():
        yield np.array(list(members)), np.stack(list(members.values()), axis=-1)


def _null_quantiles(plan: Plan[Any, Any], table: Table, run: Run) -> FloatArray:
    """The resampling distribution of the very first repetition, for the QQ plot."""
    first = run._replace(
        series_numbers=run.series_numbers[:1], details=True, stop_above=1.0, progress=None
    )
    return np.asarray(
        np.quantile(plan.find(table.series(0), first).null_distribution, QQ_PROBABILITIES)
    )


def _plan_table(
    ours: Procedure, keywords: dict[str, Any], data: FloatArray, run: Run, warp_speed: bool
) -> Callable[[Report], tuple[Columns, dict[int, str]]]:
    own, shared = ours.read(keywords)
    if isinstance(own, LocateOptions):
        own.further_levels = tuple(1 - alpha for alpha in ALPHAS)
    data = data[:, 0] if data.shape[1:-1] == (1,) else data  # A single column is one series.
    check_channels(ours, own, data.shape[:-1])
    table = table_of(data, shared.nan_policy, shared.sample_size)
    plan = own.plan(table.outline())
    settings = plan.prepare(shared.n_resamples, 0, shared.workers or run.threads)
    run = run._replace(
        n_resamples=1 if warp_speed else settings.n_resamples,
        threads=min(run.threads, settings.threads),
        stop_above=run.stop_above if ours.is_test else 1.0,
    )
    groups = plan_groups(own, table, plan)
    wants_quantiles = ours.is_test and run.n_resamples > 0 and not warp_speed

    def analyse(progress: Report) -> tuple[Columns, dict[int, str]]:
        found = run_groups(table, groups, run._replace(progress=progress))
        if warp_speed and found:
            found["resampled"] = found["first_draw"]
            del found["pvalue"]  # It comes from the pool of the whole cell.
            if found.pop("alarm_at", None) is not None:  # One resample gives no threshold.
                del found["location"]
        if wants_quantiles and run.series_numbers[0] == 0 and 0 not in table.errors:
            first_plan = next(plan for plan, _, members in groups if members[0] == 0)
            found["null_quantiles"] = _null_quantiles(first_plan, table, run)
        return found, table.errors

    return analyse


def _plan(
    known: tuple[Procedure, Keywords], series: Simulated, run: Run, warp_speed: bool
) -> Analysis:
    count = len(run.series_numbers)
    parts, refusals = [], {}
    for members, data in _tables(series):
        try:
            parts.append((members, _plan_table(*known, data, run.for_part(members, 0), warp_speed)))
        except ValueError as error:
            if isinstance(series, np.ndarray):
                raise  # Our own models give no series that a checked procedure refuses.
            refusals.update(dict.fromkeys(members.tolist(), describe_error(error)))

    def analyse(progress: Report, errors: dict[int, str]) -> Columns:
        errors.update(refusals)
        columns: Columns = {}
        for members, analyse_part in parts:
            found, failed = analyse_part(share_of(progress, 0, len(members), count))
            errors.update({int(members[j]): reason for j, reason in failed.items()})
            if "null_quantiles" in found:
                columns["null_quantiles"] = found.pop("null_quantiles")
            for name in _OF_VARYING_WIDTH:
                found.pop(name, None)
            place_rows(columns, found, members, count)
        return columns

    return analyse


class ChunkWork:
    """A chunk's three stages: it is simulated and planned, analysed, and scored."""

    def __init__(self, design: Design, chunk: Chunk, threads: int) -> None:
        model = design.models[chunk.model]
        self.chunk = chunk
        self._numbers = np.arange(chunk.start, chunk.stop)
        self._our_metrics, self._own_metrics = split_metrics(design.metrics)
        run = model_run(design, chunk.model, chunk.n, self._numbers, threads)
        self._model_errors: dict[int, str] = {}
        self._series: Simulated
        if isinstance(model, Model):
            layout = model._layout(chunk.n)._replace(aligned=design.common_noise)
            self._series, counts, changes = layout.simulate(run)
            self._truth = Ragged(counts, changes)
        else:
            self._series, lists = simulate_each(model, chunk.n, run, self._model_errors)
            self._truth = Ragged.of(lists)

        run = run._replace(stop_above=design.stop_above or 1.0)
        self._analyses = [
            self._plan(
                design.procedures[name],
                procedure_run(design, name, chunk.model, chunk.n, run),
                design.warp_speed,
            )
            for name in chunk.procedures
        ]
        self._findings: list[tuple[Columns, dict[int, str]]] = []

    def _each(self) -> list[FloatArray | None]:
        series = self._series
        return list(np.moveaxis(series, -1, 0)) if isinstance(series, np.ndarray) else series

    def _plan(self, procedure: Callable[..., Any], run: Run, warp_speed: bool) -> Analysis:
        """Ours run as a batch, and then once more one by one if a metric wants their results."""
        known = find_procedure(procedure)
        in_bulk = known and _plan(known, self._series, run, warp_speed)
        if in_bulk and not self._own_metrics:
            return in_bulk

        def analyse(progress: Report, errors: dict[int, str]) -> Columns:
            found = in_bulk(None, errors) if in_bulk else {}
            return found | analyse_each(
                caller_of(procedure),
                self._each(),
                run._replace(progress=progress),
                errors,
                self._own_metrics,
                self._truth.lists(),
                only_metrics=bool(known),
            )

        return analyse

    def analyse(self, progress: Report = None) -> None:
        count = len(self._analyses)
        for number in range(count):
            errors = dict(self._model_errors)
            found = self._analyses.pop(0)(share_of(progress, number, 1, count), errors)
            self._findings.append((found, errors))

    def score(self) -> Columns:
        """Arrays named "release", "true_n_changes" and "<number of the procedure>/<column>"."""
        counts = self._truth.counts
        arrays: Columns = {"true_n_changes": np.where(counts < 0, np.nan, counts)}
        arrays["release"] = np.array(__version__)
        lengths = [0 if x is None else len(x) for x in self._each()] if self._our_metrics else []
        for number, (found, errors) in enumerate(self._findings):
            columns = score(found, self._truth)
            columns |= score_locations(self._our_metrics, found, self._truth, lengths, errors)
            failed = np.array(sorted(errors), dtype=np.int64)
            for column in columns.values():
                column[failed] = "" if column.dtype.kind == "U" else np.nan
            columns["failed"] = self._numbers[failed]
            columns["reasons"] = np.array([errors[j][:500] for j in failed.tolist()], dtype=np.str_)
            if "null_quantiles" in found:
                columns["null_quantiles"] = found["null_quantiles"]
            arrays |= {f"{number}/{field}": column for field, column in columns.items()}
        return arrays


def run_chunk(design: Design, chunk: Chunk, threads: int) -> Columns:
    work = ChunkWork(design, chunk, threads)
    work.analyse()
    return work.score()
