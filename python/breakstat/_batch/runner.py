"""The public `batch`."""

import copy
import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._input import Container, Table, open_container, read_table
from .._input.cube import Cube, is_read_in_pieces
from .._input.long_table import GroupReader, is_grouped
from .._input.series import NAN_POLICIES
from .._input.sizes import fit_sizes, read_timeline
from .._input.table import EMPTY, name_axes
from .._options.curves import Recorder
from .._procedures.options import Keywords, Options, Shared
from .._procedures.plan import Plan
from .._procedures.registry import PROCEDURES, Procedure, find_procedure, refuse_unread
from .._results.background import word_for
from .._results.cautions import DRIFT_NAMES, ORDER_ADVICE
from .._runtime.backend import core
from .._runtime.progress import Progress
from .._runtime.run import Run
from .._runtime.warnings import warn
from .._types import Columns, IntArray
from .._version import __version__
from .axes import Axes, as_objects, read_axes
from .changes import add_sizes
from .groups import Piece, place_rows, plan_groups, plan_long_table, run_groups
from .result import BatchResult

_NOBODY = np.zeros(0, np.int64)
_CHOICES: dict[str, dict[int, str | None]] = {
    "trend": {choice.value: choice.name.lower() for choice in core.Trend},
    "transform": {choice.value: choice.name.lower() for choice in core.Transform},
    **{key: {own.value: word_for(own) for own in core.Explanation} for key in ("verdict", "rival")},
}
_LONG_FORMAT = " If that column names the series, pivot the frame or pass a groupby."
_DRIFT_BY_CHANCE = 0.02  # Up to this share of stationary series look as if they drifted.
_HIGHEST_ORDER_BY_CHANCE = 0.05  # AIC chooses it for fewer clean series of 30 values or more.


def _mark_failures(columns: Columns, failed: IntArray) -> None:
    for column in columns.values():
        if isinstance(column, list):
            for j in failed.tolist():
                column[j] = None
        else:
            column[failed] = np.nan if column.dtype.kind == "f" else -1


def _warn_of_problems(result: BatchResult, reasons: NDArray[Any], drift: IntArray) -> None:
    count, empty = len(reasons), np.count_nonzero(reasons == EMPTY)
    others = np.flatnonzero(reasons.astype(bool) & (reasons != EMPTY))
    if len(others):
        first = reasons[others[0]]
        warn(
            f"{empty + len(others)} of {count} series could not be analysed"
            + f", {empty} of them because they are empty" * bool(empty)
            + f"; result.errors has the reasons. The first {'other ' * bool(empty)}is series "
            f"{result._name_of(int(others[0]))}: {first}" + _LONG_FORMAT * ("holds text" in first)
        )
    elif empty:
        warn(f"{empty} of {count} series are empty, and are marked as such in result.errors.")
    drifting = np.flatnonzero(drift)
    if len(drifting) > _DRIFT_BY_CHANCE * count:
        kinds = " or ".join(DRIFT_NAMES[core.Drift(kind)] for kind in np.unique(drift[drifting]))
        warn(
            f"{len(drifting)} of {count} series look like {kinds}, first series "
            f"{result._name_of(int(drifting[0]))}. Their results may mislead. Pass "
            "trend='steady' where the procedure takes it, or analyse the differences."
        )


def _warn_of_orders(result: BatchResult, is_highest: IntArray) -> None:
    count, capped = len(is_highest), np.flatnonzero(is_highest)
    if len(capped) > _HIGHEST_ORDER_BY_CHANCE * count:
        warn(
            f"For {len(capped)} of {count} series the criterion chose the highest order it tried, "
            f"first for series {result._name_of(int(capped[0]))}. {ORDER_ADVICE}"
        )


def _as_plain_data(options: Options[Any, Any]) -> Keywords:
    return {
        name: v.table() if isinstance(v, Recorder) else v if callable(v) else copy.deepcopy(v)
        for name, v in options.keywords().items()
    }


def batch(procedure: Callable[..., Any], data: Any, **keywords: Any) -> BatchResult:
    """Run one procedure on many series at once.

    Parameters
    ----------
    procedure
        One of breakstat's functions, or a `functools.partial` of one.
    data
        The series, of shape (n, series). The shape is (n, channels, series) for
        `autoregression_test`, for `resampling_test` and with `pool=True`. The series may lie along
        several axes, as in (time, y, x), and each finding then has the shape of those axes. The
        time axis of an xarray is found by its coordinate. A large array that is memory-mapped, in a
        file or in Dask is read in pieces. A pandas groupby, such as
        `frame.groupby("shop")["sales"]`, gives a series for each group, with its own length and
        with its dates from the index.
    **keywords
        The procedure's keywords. With the same `rng`, series 0 gets the result of a single call.
        `sample_size` has a value for each time, or the shape of `data`. Beside a groupby, it and
        `regressors` have a row for each row of the frame.

    Returns
    -------
    BatchResult
        An array for each finding, with an entry for each series.

    Notes
    -----
    All series are analysed in one call into the compiled core. A series that cannot be analysed is
    marked in the result, and the call gives one warning for all of those.

    Among many series, some have small p-values by chance. Select by `adjusted_pvalue` to control
    the false discovery rate, which is the expected share of unchanged series among those selected.
    No p-value lies below 1 / (1 + n_resamples), so a few changes among very many series need many
    resamples.

    References
    ----------
    - Benjamini and Hochberg (1995), for the false discovery rate.

    Examples
    --------
    >>> data = np.random.default_rng(1).normal(size=(100, 20))
    >>> data[50:, 3] += 2
    >>> result = bs.batch(bs.cusum_test, data, rng=1)
    >>> np.flatnonzero(result.adjusted_pvalue <= 0.05)
    array([3])
    """
    ours, own, shared = read_call(procedure, keywords)
    channels = own.takes_channels
    policy = _checks.one_of("nan_policy", shared.nan_policy, NAN_POLICIES)
    if is_grouped(data):
        averages = _checks.one_of("repeats", shared.repeats, ("raise", "mean")) == "mean"
        reader = GroupReader(data, channels, policy, shared.sample_size, averages)
        return run_batch(ours, own, shared, reader.outline(), reader=reader)
    source = open_batch(own, shared, data)
    if channels and not own.is_multivariate and len(source.extent) < 3:
        raise ValueError(
            f"data has shape {source.extent}, but with several channels a batch has the shape "
            f"(n, channels, series). For one set of channels, call {ours.name} itself."
        )
    if not is_read_in_pieces(source):
        table = read_table(source, policy, channels, shared.sample_size, shared.repeats)
        return run_batch(ours, own, shared, table, read_axes(source, table.shape))
    sizes, timeline = fit_sizes(shared.sample_size, source), read_timeline(source, shared.repeats)
    cube = Cube.of(source, sizes, policy, channels, timeline)
    table = cube.cell(0)
    table.names, table.channel_names = name_axes(source, source.extent, channels)
    return run_batch(ours, own, shared, table, read_axes(source, cube.shape), cube)


def open_batch(own: Options[Any, Any], shared: Shared, data: object) -> Container:
    """A batch is planned for series that omit nothing, so all their rows count."""
    source = open_container(data, "data")
    has_channels = own.takes_channels and len(source.extent) > 2
    refuse_unread(own, shared, source.extent[: 1 + has_channels])
    return source


def read_call(procedure: object, keywords: Keywords) -> tuple[Procedure, Options[Any, Any], Shared]:
    known = find_procedure(procedure)
    if known is None:
        names = ", ".join(PROCEDURES)
        raise TypeError(f"procedure={procedure!r} is not one of breakstat's; use one of {names}.")
    ours, bound = known
    return ours, *ours.read({**bound, **keywords})


def _run_on_nothing(plan: Plan[Any, Any], table: Table, run: Run) -> Columns:
    """The columns that there would have been."""
    found = plan.columns(table.values.T[:0], run._replace(series_numbers=_NOBODY))
    return {name: column for name, column in found.items() if name != "faulty_channel"}


def run_batch(
    ours: Procedure,
    own: Options[Any, Any],
    shared: Shared,
    table: Table,
    axes: Axes | None = None,
    cube: Cube | None = None,
    reader: GroupReader | None = None,
) -> BatchResult:
    """Beside a cube or a reader of groups, the table only shows what its series are like."""
    curves = {k: Recorder(v) for k, v in own.keywords().items() if callable(v) and k != "statistic"}
    own, bar = replace(own, **curves), Progress(shared.progress)
    shape = (reader.table if reader else cube or table).shape
    count = math.prod(shape)
    reasons = np.full(count, None)
    pieces: Iterable[Piece]
    if reader:
        pieces = plan_long_table(own, reader)
        first = pieces[0]
        reasons[list(reader.errors)] = as_objects(reader.errors.values())
    else:
        first = Piece(np.arange(count), table, own, own.plan(table.outline()))
        in_turn = partial(Piece, options=own, plan=first.plan)
        pieces = itertools.starmap(in_turn, cube.pieces()) if cube else [first]
    plan = first.plan
    run = plan.prepare(shared.n_resamples, shared.rng, shared.workers)
    run = run._replace(series_numbers=np.arange(count), details=False, effects=True, progress=bar)

    columns: Columns = {}
    stored, done = [], 0
    with bar:
        for members, piece, options, own_plan in pieces:
            groups = plan_groups(options, piece, own_plan)
            found = run_groups(piece, groups, run.for_part(members, done))
            place_rows(columns, found, members, count)
            reasons[members[list(piece.errors)]] = as_objects(piece.errors.values())
            stored += [(g.options, members[g.members]) for g in groups if g.options is not own]
            done += len(members)
            del piece, groups, found  # The next piece should not be read beside this one.
    if not columns:
        place_rows(columns, _run_on_nothing(plan, first.table, run), _NOBODY, count)
    stored.append((first.options, run.series_numbers))

    drift, is_highest = columns.pop("drift"), columns.pop("order_is_highest", _NOBODY)
    columns.pop("first_draw", None)
    for name in columns.keys() & _CHOICES:
        columns[name] = [_CHOICES[name][code] for code in columns[name].tolist()]
    _mark_failures(columns, np.flatnonzero(reasons.astype(bool)))
    if "dates" in columns:  # They are the user's own, and omitted values do not move them.
        columns["locations"] = columns.pop("dates")
    effects = columns.pop("effects", None)
    if plan.size and effects is not None:
        add_sizes(columns, effects, plan.size, table.outline().shape[1:])
    elif "locations" not in columns:
        effects = None
    if (bounds := columns.pop("coefficient_bounds", None)) is not None:
        sides = np.split(bounds, 2, axis=1)
        columns["coefficient_intervals_before"], columns["coefficient_intervals_after"] = sides
    if "pvalue" in columns:
        columns["adjusted_pvalue"] = core.adjust_pvalues(columns["pvalue"], columns["pvalue"])
    result = BatchResult(
        names=table.names,
        errors=tuple(reasons) if len(shape) == 1 else reasons.reshape(shape),
        _columns=columns,
        _title=ours.name,
        _table=table,
        _groups=[(_as_plain_data(k), some) for k, some in stored],
        _settings=(run.key, run.n_resamples, run.threads),
        _release=__version__,
        _axes=axes,
        _cube=cube,
        _long=reader.table if reader else None,
        _effects=effects,
    )
    _warn_of_problems(result, reasons, drift)
    _warn_of_orders(result, is_highest)
    return result
