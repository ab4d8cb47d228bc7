"""What joins a procedure's options to the core, for one series or for many."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from .._input import Series
from .._methods import Method
from .._progress import Progress
from .._run import Run, prepare_run
from .._types import Columns, FloatArray, Row
from .._warnings import DRIFT_ADVICE, warn

R = TypeVar("R")
R_co = TypeVar("R_co", covariant=True)
F = TypeVar("F", bound=Callable[..., Any])


class Plan(Protocol[R_co]):
    """A procedure's checked options for series of one shape. It holds only plain data."""

    @property
    def method(self) -> Method: ...

    def run(self, data: FloatArray, run: Run) -> Columns:
        """Analyse all series. A column `error` may give the reason why one is refused."""

    def result(self, row: Row, series: Series) -> R_co: ...


@dataclass(frozen=True)
class Procedure:
    """What `batch` must know of a public function."""

    function: Callable[..., Any]
    planner: Callable[..., Plan[Any]]
    """Takes the shape of a series and the function's own keywords."""
    findings: dict[str, Any]
    """The columns that a batch shows, each with the value that marks a failed series."""
    channels: bool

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
    planner: Callable[..., Plan[Any]], findings: dict[str, Any], channels: bool = False
) -> Callable[[F], F]:
    """Make a public function known to `batch` and `study`."""

    def register(function: F) -> F:
        PROCEDURES[function] = Procedure(function, planner, findings, channels)
        return function

    return register


def first_row(columns: Columns) -> Row:
    return {
        name: column[0] if type(column) is list or column.ndim > 1 else column.item(0)
        for name, column in columns.items()
    }


def analyse(
    plan: Plan[R],
    series: Series,
    n_resamples: object,
    rng: object,
    workers: object,
    progress: bool | None,
) -> R:
    """A single call: a batch of one."""
    bar = Progress(progress)
    run = prepare_run(plan.method, n_resamples, rng, workers)
    with bar:
        row = first_row(plan.run(series.for_core(), run._replace(progress=bar)))
    if row.get("error"):
        raise ValueError(row["error"])
    if row["drift"]:
        warn(DRIFT_ADVICE[row["drift"]])
    return plan.result(row, series)
