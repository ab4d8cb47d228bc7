"""Runs the user's own models and procedures, one repetition at a time."""

import contextlib
import inspect
import itertools
import traceback
from collections.abc import Callable, Iterator, Mapping
from numbers import Integral, Real
from types import SimpleNamespace
from typing import Any

import numpy as np

from .. import _checks
from .._input import read_numbers
from .._procedures.registry import find_procedure
from .._runtime.ambient import AMBIENT, Ambient
from .._runtime.run import Run
from .._types import Columns, FloatArray, IntArray
from .design import Chunk
from .pieces import METRIC, OWN

Row = dict[str, Any]
Analyse = Callable[[FloatArray, Run, int], Any]
"""Gives the full result for the series of one repetition of a run."""

_SCALARS = ("statistic", "pvalue", "location", "end", "alarm_at")
_KNOWN = (*_SCALARS, "interval", "locations")
_LONGEST_REASON = 400
_FEWEST_DECISIONS = 10


class NoPvalueError(ValueError):
    """It ends the study, since the results that do look like p-values would give a wrong rate."""


class DecisionCheck:
    """As floats, decisions show only over many repetitions: as zeros and ones, and nothing else."""

    def __init__(self, procedures: Mapping[str, Any]) -> None:
        self._counts = {k: np.zeros(2) for k, v in procedures.items() if not find_procedure(v)}

    def add(self, chunk: Chunk, arrays: Columns) -> None:
        for number, name in enumerate(chunk.procedures):
            pvalues = arrays.get(f"{number}/pvalue")
            if pvalues is None or name not in self._counts:
                continue
            if np.any((pvalues > 0) & (pvalues < 1)):
                del self._counts[name]
                continue
            counts = self._counts[name]
            counts += np.sum(pvalues == 0), np.sum(pvalues == 1)
            if counts.all() and counts.sum() >= _FEWEST_DECISIONS:
                raise NoPvalueError(
                    f"The procedure {name!r} returns only 0 and 1, which look like decisions. "
                    "Return a p-value, or a dict such as {'rejects': value}."
                )


def describe_error(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"[:_LONGEST_REASON]


def _comes_from_a_signal(error: SystemExit) -> bool:
    """A signal's handler is known by its argument: the frame that it interrupted."""
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    return any(
        argument is interrupted
        for interrupted, called in itertools.pairwise(frames)
        for value in called.f_locals.values()
        for argument in (value if type(value) is tuple else [value])
    )


@contextlib.contextmanager
def seeded(run: Run, j: int) -> Iterator[np.random.Generator]:
    """The generator of one repetition. Calls to breakstat take their seeds from it too."""
    seed = np.random.SeedSequence(run.key, spawn_key=(int(run.series_numbers[j]),))
    generator = np.random.default_rng(seed)
    token = AMBIENT.set(Ambient(generator, run.threads))
    try:
        yield generator
    finally:
        AMBIENT.reset(token)


@contextlib.contextmanager
def _failing_alone(j: int, errors: dict[int, str], where: str = "") -> Iterator[None]:
    """An error fails only this repetition. So does `sys.exit`, which would end a whole worker."""
    try:
        yield
    except NoPvalueError:
        raise
    except (Exception, SystemExit) as error:
        if isinstance(error, SystemExit) and _comes_from_a_signal(error):
            raise
        errors[j] = where + describe_error(error)


def _locations(values: Any, n: int) -> IntArray:
    """Without the ends 0 and n, with which some libraries start or end their lists."""
    locations = np.sort(np.array(values, dtype=np.int64).ravel())
    if 0 in locations and 0 not in np.ravel(values):
        raise ValueError(f"the changes {values!r} hold a fraction; count the observations.")
    return locations.compress((locations != 0) & (locations != n))


def simulate_one(
    model: Callable[..., Any], n: int, run: Run, j: int
) -> tuple[FloatArray, IntArray | None]:
    """The series, and its true changes where the model returns a pair that has them."""
    with seeded(run, j) as generator:
        drawn, changes = model(n, generator), None
    if isinstance(drawn, tuple) and len(drawn) == 2 and np.ndim(drawn[0]) > 0:
        drawn, changes = drawn[0], _locations(drawn[1], len(drawn[0]))
    return read_numbers(drawn, "the model's series", _checks.MAX_LENGTH), changes


def simulate_each(
    model: Callable[..., Any], n: int, run: Run, errors: dict[int, str]
) -> tuple[list[FloatArray | None], list[IntArray | None]]:
    series: list[FloatArray | None] = [None] * len(run.series_numbers)
    changes: list[IntArray | None] = [None] * len(series)
    for j in range(len(series)):
        with _failing_alone(j, errors, "in the model, "):
            series[j], changes[j] = simulate_one(model, n, run, j)
    return series, changes


def _as_cell(value: Any) -> float | str:
    value = value.item() if isinstance(value, np.generic | np.ndarray) and not value.ndim else value
    if value is None or isinstance(value, Real):
        return np.nan if value is None else float(value)
    return str(value.tolist() if isinstance(value, np.ndarray) else value)[:_LONGEST_REASON]


def _further_entries(result: Any) -> Row:
    """Those of a dict, a named tuple or a namespace that a study has no use for."""
    entries = result._asdict() if hasattr(result, "_asdict") else result
    entries = vars(entries) if isinstance(entries, SimpleNamespace) else entries
    if not isinstance(entries, Mapping):
        return {}
    return {f"{OWN}{key}": _as_cell(value) for key, value in entries.items() if key not in _KNOWN}


def _is_list_of_locations(result: Any) -> bool:
    if not isinstance(result, list | np.ndarray) and type(result) is not tuple:
        return False
    return np.ndim(result) == 1 and all(_checks.is_number(k) and k % 1 == 0 for k in result)


def _refuse_unless_pvalue(value: Any) -> None:
    if value < 0 or value > 1:
        raise NoPvalueError(
            f"A procedure gave {value:g} as a p-value, which must lie between 0 and 1. If that is "
            "a statistic, return {'statistic': value}."
        )


def _read_result(result: Any, n: int) -> Row:
    # The integer 1 passes, since min(1, 2 * p) gives it. A decision shows by its zeros.
    if isinstance(result, bool | np.bool_) or (isinstance(result, Integral) and result != 1):
        raise NoPvalueError(
            f"A procedure returned {result}, which looks like a decision or a count. Return a "
            "p-value as a float, the changes as a list, or a dict such as {'rejects': value}."
        )
    result = {"pvalue": result} if _checks.is_number(result) else result
    result = {"locations": result} if _is_list_of_locations(result) else result

    def get(name: str) -> Any:
        return result.get(name) if isinstance(result, Mapping) else getattr(result, name, None)

    row: Row = {name: float(get(name)) for name in _SCALARS if get(name) is not None}
    _refuse_unless_pvalue(row.get("pvalue", 0))
    if get("alarm") is False:
        row["alarm_at"] = -1
    if get("interval") is not None:
        low, high = get("interval")
        row["interval"] = float(low), float(high)
    if get("locations") is not None:
        row["locations"] = _locations(get("locations"), n)
        row["n_changes"] = len(row["locations"])
        changes = get("changes")
        ends = (
            [getattr(c, "interval", None) for c in changes]
            if isinstance(changes, list | tuple)
            else []
        )
        if ends and len(ends) == row["n_changes"] and None not in ends:
            row["intervals"] = np.array(ends)
    return row | _further_entries(result)


def _takes_rng(procedure: Callable[..., Any]) -> bool:
    try:
        parameter = inspect.signature(procedure).parameters.get("rng")
    except (TypeError, ValueError):
        return False
    return parameter is not None and (
        parameter.default is None or parameter.default is parameter.empty
    )


def seeded_call(procedure: Callable[..., Any]) -> Analyse:
    takes_rng = _takes_rng(procedure)

    def call(values: FloatArray, run: Run, j: int) -> Any:
        with seeded(run, j) as generator:
            return procedure(values.copy(), **({"rng": generator} if takes_rng else {}))

    return call


def _as_column(name: str, cells: list[Any]) -> Any:
    if name in ("locations", "intervals"):
        return cells
    if any(isinstance(cell, str) for cell in cells):
        return np.array(["" if c is None or c != c else str(c) for c in cells], np.str_)
    missing = (np.nan, np.nan) if name == "interval" else np.nan
    return np.array([missing if cell is None else cell for cell in cells])


def analyse_each(
    call: Analyse,
    series: list[FloatArray | None],
    run: Run,
    errors: dict[int, str],
    metrics: Mapping[str, Callable[..., Any]],
    truth: list[IntArray | None],
    only_metrics: bool = False,
) -> Columns:
    """The same columns as a batch would give, and those of the user's metrics."""
    rows: list[Row] = [{} for _ in series]
    for j, values in enumerate(series):
        if values is None or j in errors:
            continue
        with _failing_alone(j, errors):
            result = call(values, run, j)
            row = {} if only_metrics else _read_result(result, len(values))
            if not row and not metrics:
                raise TypeError(
                    f"the procedure returned a {type(result).__name__}; return a p-value, a list "
                    "of changes, or an object or a dict with pvalue, statistic, location, interval "
                    "or locations."
                )
            for name, metric in metrics.items():
                with _failing_alone(j, errors, f"in the metric {name!r}, "), seeded(run, j):
                    row[METRIC + name] = float(metric(truth[j], result))
            rows[j] = row
        if run.progress is not None:
            run.progress((j + 1) / len(series))
    names = {name for row in rows for name in row}
    return {name: _as_column(name, [row.get(name) for row in rows]) for name in names}
