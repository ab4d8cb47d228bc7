"""What joins a procedure's options to the core, for one series or for many."""

import functools
import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from .. import _checks
from .._input import Series
from .._methods import Asymptotic, Method
from .._progress import Progress
from .._run import Run, draw_key, make_generator
from .._threads import thread_count
from .._types import Columns, FloatArray, IntArray, Row
from .._warnings import DRIFT_ADVICE, warn

R = TypeVar("R")
R_co = TypeVar("R_co", covariant=True)
F = TypeVar("F", bound=Callable[..., Any])


class Plan(ABC, Generic[R_co]):
    """A procedure's checked options for series of one shape. It holds only plain data."""

    method: Method

    @abstractmethod
    def run(self, data: FloatArray, run: Run) -> Columns:
        """Analyse all series. A column `faulty_channel` of 0 or more refuses one."""

    @abstractmethod
    def result(self, row: Row, series: Series) -> R_co: ...

    def check_resamples(self, count: int) -> None:
        """Refuse a number of resamples that the other options rule out."""

    def uses_threads(self) -> bool:
        """Whether a single series gains from them."""
        return True


class Group(NamedTuple):
    """The series that share a plan, and the keywords that it came from."""

    plan: Plan[Any]
    keywords: dict[str, Any]
    members: IntArray


@dataclass(frozen=True)
class Procedure:
    """What `batch` must know of a public function."""

    function: Callable[..., Any]
    planner: Callable[..., Plan[Any]]
    """Takes the shape of a series and the function's own keywords."""
    findings: dict[str, Any]
    """The columns that a batch shows, each with the value that marks a failed series."""
    channels: bool
    restate: Callable[..., dict[str, Any]] | None
    """Takes a series with omitted values and the keywords; gives those whose positions move."""

    def keywords(self, given: dict[str, Any]) -> dict[str, Any]:
        """All keywords of the function, with the defaults filled in."""
        try:
            bound = inspect.signature(self.function).bind(None, **given)
        except TypeError as error:
            raise TypeError(f"{self.function.__name__}: {error}") from None
        bound.apply_defaults()
        return {name: value for name, value in bound.arguments.items() if name != "x"}


PROCEDURES: dict[Callable[..., Any], Procedure] = {}
TEST_FINDINGS = {"statistic": float("nan"), "pvalue": float("nan"), "location": -1}


def planned_by(
    planner: Callable[..., Plan[Any]],
    findings: dict[str, Any],
    channels: bool = False,
    restate: Callable[..., dict[str, Any]] | None = None,
) -> Callable[[F], F]:
    """Make a public function known to `batch` and `study`."""

    def register(function: F) -> F:
        PROCEDURES[function] = Procedure(function, planner, findings, channels, restate)
        return function

    return register


_SHARED = {"n_resamples": 1, "rng": None, "workers": None, "nan_policy": "raise", "progress": None}


def find_procedure(function: object) -> tuple[Procedure, dict[str, Any]] | None:
    """Our procedure behind a function or a `functools.partial`, and the keywords bound to it."""
    keywords: dict[str, Any] = {}
    while isinstance(function, functools.partial) and not function.args:
        keywords = {**function.keywords, **keywords}
        function = function.func
    return next(((ours, keywords) for f, ours in PROCEDURES.items() if f is function), None)


def split_keywords(
    procedure: Procedure, given: dict[str, Any]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The procedure's own keywords, and those that all procedures share."""
    own = procedure.keywords({name: given[name] for name in given if name not in _SHARED})
    # Several plans may read a keyword, and the first would use up an iterator.
    own = {name: tuple(v) if isinstance(v, Iterator) else v for name, v in own.items()}
    shared = {name: given.get(name, own.pop(name, default)) for name, default in _SHARED.items()}
    return own, shared


def first_row(columns: Columns) -> Row:
    return {
        name: column[0] if type(column) is list or column.ndim > 1 else column.item(0)
        for name, column in columns.items()
    }


def describe_fault(series: Series, channel: int) -> str:
    return (
        f"Channel {series.channel_name(channel)!r} is constant or perfectly predictable within the "
        "baseline, so its covariance cannot be estimated there; drop the channel, or use a longer "
        "baseline or none."
    )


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


def prepare_run(plan: Plan[Any], n_resamples: object, rng: Any, workers: object) -> Run:
    count = _checks.integer("n_resamples", n_resamples, 1, _checks.MAX_RESAMPLES)
    threads = thread_count(workers)
    if isinstance(plan.method, Asymptotic):
        if rng is not None and not (type(rng) is int and rng >= 0):
            make_generator(rng)  # Only to check it; this takes as long as a small test.
        return Run(threads=threads)
    plan.check_resamples(count)
    return Run(draw_key(rng), count, threads)


def analyse(
    plan: Plan[R],
    series: Series,
    n_resamples: object,
    rng: object,
    workers: object,
    progress: bool | None,
) -> R:
    """A single call: a batch of one."""
    if workers is None and not plan.uses_threads():
        workers = 1  # Counting the cores would take a fifth of a small test's time.
    run = prepare_run(plan, n_resamples, rng, workers)
    if run.n_resamples or progress is not None:
        with Progress(progress) as bar:
            row = first_row(plan.run(series.for_core(), run._replace(progress=bar)))
    else:
        row = first_row(plan.run(series.for_core(), run))
    if row.get("faulty_channel", -1) >= 0:
        raise ValueError(describe_fault(series, row["faulty_channel"]))
    if row["drift"]:
        warn(DRIFT_ADVICE[row["drift"]])
    return plan.result(row, series)
