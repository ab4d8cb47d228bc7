"""The settings of one call into the core."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from . import _checks
from ._methods import Asymptotic, Method
from ._threads import thread_count
from ._types import IntArray

_FIRST_SERIES = np.zeros(1, dtype=np.int64)


class Run(NamedTuple):
    key: tuple[int, int] = (0, 0)
    n_resamples: int = 0
    threads: int = 1
    series_numbers: IntArray = _FIRST_SERIES
    """With the key, a series' number selects its random streams."""
    details: bool = True
    """Whether the core returns paths and null distributions too."""
    stop_above: float = 1.0
    progress: Callable[[float], None] | None = None

    def for_part(self, members: IntArray, done: int) -> "Run":
        """The run for some of the series, after `done` others."""
        report, count = self.progress, len(self.series_numbers)
        return self._replace(
            series_numbers=self.series_numbers[members],
            progress=report and (lambda share: report((done + share * len(members)) / count)),
        )


def make_generator(rng: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise type(error)(
            f"rng={rng!r} cannot seed a generator; use None, a whole number of at least 0, "
            "or a numpy.random.Generator."
        ) from None


def draw_key(rng: object) -> tuple[int, int]:
    first, second = make_generator(rng).integers(2**64, size=2, dtype=np.uint64).tolist()
    return first, second


def prepare_run(method: Method, n_resamples: object, rng: Any, workers: object) -> Run:
    count = _checks.integer("n_resamples", n_resamples, 1, _checks.MAX_RESAMPLES)
    threads = thread_count(workers)
    if not isinstance(method, Asymptotic):
        return Run(draw_key(rng), count, threads)
    if rng is not None and not (type(rng) is int and rng >= 0):
        make_generator(rng)  # Only to check it; this takes as long as a small test.
    return Run(threads=threads)
