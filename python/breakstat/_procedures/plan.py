"""What joins a procedure's options to the core, for one series or for many."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from .. import _checks
from .._input import Series
from .._options.methods import Asymptotic, Method
from .._options.schemes import Scheme
from .._results.cautions import DRIFT_ADVICE, ORDER_ADVICE, describe_fault
from .._runtime.backend import core
from .._runtime.progress import Progress
from .._runtime.run import Run, draw_key, make_generator
from .._runtime.threads import thread_count
from .._runtime.warnings import warn
from .._types import Columns, FloatArray, IntArray

BY_CHANNEL = frozenset({"jump", "mean_before", "mean_after", "ratio"})
"""The core has a table for each of these, also for one channel."""

Found = TypeVar("Found", bound=core.Outcome)
Found_co = TypeVar("Found_co", bound=core.Outcome, covariant=True)
R = TypeVar("R")


class Outcomes(Protocol[Found_co]):
    def first(self) -> Found_co: ...
    def columns(self) -> Columns: ...


class CorePlan(Protocol[Found_co]):
    def run(
        self, data: FloatArray, run: core.Run, progress: Callable[[float], None] | None
    ) -> Outcomes[Found_co]: ...


def _split_rows(table: FloatArray, counts: IntArray) -> list[FloatArray | None]:
    parts: list[FloatArray | None] = [None] * len(counts)
    owners, ends = np.flatnonzero(counts), np.cumsum(counts[counts > 0]).tolist()
    for j, start, end in zip(owners.tolist(), [0, *ends], ends, strict=False):
        parts[j] = table[start:end]
    return parts


@dataclass(frozen=True)
class Plan(Generic[Found, R]):
    """A procedure's checked options for series of one shape."""

    in_core: CorePlan[Found]
    method: Method
    build: Callable[[Found, Series], R]
    unused: tuple[str, ...] = ()
    """The core's columns that these options leave without meaning."""
    alpha: float | None = None
    """A level that the resamples must be able to reach."""
    weighs: bool = True
    """Whether the core is to use the sample sizes of the series, if it has any."""
    transform: str | None = None
    """As it was asked for, where the result has to say what came of it."""
    size: str | None = None
    """The effect that a batch shows for the one change of each series."""
    is_serial: bool = False
    """Whether it calls Python, and so must stay on the calling thread."""
    next_failure: Callable[[], ValueError] | None = None
    """For a plan that knows best why each faulty series of its latest run failed."""

    def prepare(self, n_resamples: object, rng: Any, workers: object) -> Run:
        count = _checks.integer("n_resamples", n_resamples, 1, _checks.MAX_RESAMPLES)
        threads = thread_count(workers)
        if isinstance(self.method, Asymptotic):
            if rng is not None:
                make_generator(rng)  # Only to check it.
            return Run(threads=threads)
        if self.alpha and count < (needed := core.resamples_needed(self.alpha)):
            raise ValueError(
                f"n_resamples={count} cannot give a p-value of alpha={self.alpha}; "
                f"use at least {needed}."
            )
        is_serial = self.is_serial or isinstance(self.method, Scheme)
        return Run(draw_key(rng), count, 1 if is_serial else threads)

    def find(self, series: Series, run: Run) -> Found:
        run = run._replace(kept=series.kept, sizes=series.sizes_for_core() if self.weighs else None)
        found = self.in_core.run(series.for_core(), run.for_core(), run.progress).first()
        if found.faulty_channel >= 0:
            raise self.fault(series, found.faulty_channel)
        return found

    def columns(self, data: FloatArray, run: Run) -> Columns:
        run = run if self.weighs else run._replace(sizes=None)
        found = self.in_core.run(data, run.for_core(), run.progress).columns()
        for name in found.keys() & BY_CHANNEL if data.ndim == 2 else ():
            found[name] = found[name][:, 0]
        if isinstance(shares := found.get("channel_shares"), list) and data.ndim == 3:
            found["channel_shares"] = [row.reshape(-1, data.shape[1]) for row in shares]
        if (counts := found.pop("effect_counts", None)) is not None:
            table = found.pop("effects")
            found |= {"effects": _split_rows(table, counts)} if run.effects else {}
        unused = self.unused + ("transform",) * (self.transform is None)
        return {name: column for name, column in found.items() if name not in unused}

    def fault(self, series: Series, channel: int) -> ValueError:
        if self.next_failure is not None:
            return self.next_failure()
        return ValueError(describe_fault(self.in_core, self.transform == "log", series, channel))

    def analyse(self, series: Series, run: Run, progress: bool | None) -> R:
        """A single call: a batch of one."""
        with Progress(progress) as bar:
            found = self.find(series, run._replace(progress=bar))
        if found.drift in DRIFT_ADVICE:
            warn(DRIFT_ADVICE[found.drift])
        if isinstance(found, core.AutoregressionOutcome) and found.order_is_highest:
            warn(f"The criterion chose order {found.order}, the highest it tried. {ORDER_ADVICE}")
        return self.build(found, series)
