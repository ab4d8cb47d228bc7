"""Runs the user's own models and procedures, one repetition at a time."""

import contextlib
import inspect
import itertools
import traceback
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from .. import _checks
from .._input import read_numbers
from .._runtime.ambient import AMBIENT, Ambient
from .._runtime.run import Run
from .._types import Columns, FloatArray, IntArray

Row = dict[str, Any]

_SCALARS = ("statistic", "pvalue", "location", "end", "alarm_at")
_LONGEST_REASON = 400
MAY_PASS = " (this may pass, so no checkpoint keeps it)"


def describe_error(error: BaseException) -> str:
    """These three tell of the machine, and not of the repetition."""
    may_pass = isinstance(error, MemoryError | OSError | ImportError)
    return f"{type(error).__name__}: {error}"[:_LONGEST_REASON] + MAY_PASS * may_pass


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
def _repetition(
    run: Run, j: int, errors: dict[int, str], where: str = ""
) -> Iterator[np.random.Generator]:
    """An error fails only this repetition. So does `sys.exit`, which would end a whole worker."""
    seed = np.random.SeedSequence(run.key, spawn_key=(int(run.series_numbers[j]),))
    generator = np.random.default_rng(seed)
    token = AMBIENT.set(Ambient(generator, run.threads))
    try:
        yield generator
    except (Exception, SystemExit) as error:
        if isinstance(error, SystemExit) and _comes_from_a_signal(error):
            raise
        errors[j] = where + describe_error(error)
    finally:
        AMBIENT.reset(token)


def _locations(values: Any) -> IntArray:
    locations = np.sort(np.array(values, dtype=np.int64).ravel())
    if 0 in locations and 0 not in np.ravel(values):
        raise ValueError(f"the changes {values!r} hold a fraction; count the observations.")
    return locations


def simulate_each(
    model: Callable[..., Any], n: int, run: Run, errors: dict[int, str]
) -> tuple[list[FloatArray | None], list[IntArray | None]]:
    """The series, and their true changes where the model returns a pair that has them."""
    series: list[FloatArray | None] = [None] * len(run.series_numbers)
    changes: list[IntArray | None] = [None] * len(series)
    for j in range(len(series)):
        with _repetition(run, j, errors, "in the model, ") as generator:
            drawn = model(n, generator)
            if isinstance(drawn, tuple) and len(drawn) == 2 and np.ndim(drawn[0]) > 0:
                drawn, changes[j] = drawn[0], _locations(drawn[1])
            series[j] = read_numbers(drawn, "the model's series", _checks.MAX_LENGTH)
    return series, changes


def _read_result(result: Any) -> Row:
    if _checks.is_number(result):
        return {"pvalue": float(result)}

    def get(name: str) -> Any:
        return result.get(name) if isinstance(result, Mapping) else getattr(result, name, None)

    row: Row = {name: float(get(name)) for name in _SCALARS if get(name) is not None}
    if get("alarm") is False:
        row["alarm_at"] = -1
    if get("interval") is not None:
        low, high = get("interval")
        row["interval"] = float(low), float(high)
    if get("locations") is not None:
        row["locations"] = _locations(get("locations"))
        row["n_changes"] = len(row["locations"])
        ends = [getattr(change, "interval", None) for change in get("changes") or ()]
        if ends and len(ends) == row["n_changes"] and None not in ends:
            row["intervals"] = np.array(ends)
    if not row:
        raise TypeError(
            f"the procedure returned a {type(result).__name__}; return a p-value, or an object or "
            "a dict with pvalue, statistic, location, interval or locations."
        )
    return row


def _takes_rng(procedure: Callable[..., Any]) -> bool:
    try:
        parameter = inspect.signature(procedure).parameters.get("rng")
    except (TypeError, ValueError):
        return False
    return parameter is not None and (
        parameter.default is None or parameter.default is parameter.empty
    )


def analyse_each(
    procedure: Callable[..., Any], series: list[FloatArray | None], run: Run, errors: dict[int, str]
) -> Columns:
    """The same columns as a batch would give."""
    takes_rng = _takes_rng(procedure)
    rows: list[Row] = [{} for _ in series]
    for j, values in enumerate(series):
        if values is None:
            continue
        with _repetition(run, j, errors) as generator:
            keywords = {"rng": generator} if takes_rng else {}
            rows[j] = _read_result(procedure(values.copy(), **keywords))
        if run.progress is not None:
            run.progress((j + 1) / len(series))

    columns: Columns = {}
    for name in {name for row in rows for name in row}:
        if name in ("locations", "intervals"):
            columns[name] = [row.get(name) for row in rows]
        else:
            missing = (np.nan, np.nan) if name == "interval" else np.nan
            columns[name] = np.array([row.get(name, missing) for row in rows])
    return columns
