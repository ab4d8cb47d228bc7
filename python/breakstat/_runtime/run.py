"""The settings of one call into the core."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._types import FloatArray, IntArray
from .ambient import AMBIENT
from .backend import core

_FIRST_SERIES = np.zeros(1, dtype=np.int64)
_EVEN = np.zeros(0)
_ALL_ROWS = np.zeros(0, dtype=np.int64)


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
    kept: IntArray | None = None
    """For each series in turn, the rows that were not omitted."""
    sizes: FloatArray | None = None
    """The sample size of each value, shaped as the data."""
    doubles_only: bool = False
    """Whether to do without resamples in single precision, so as to check them."""
    effects: bool = False
    """Whether the core sizes the changes that it finds. The details include that."""

    def for_core(self) -> core.Run:
        return core.Run(
            key=core.Key(*self.key),
            series_numbers=self.series_numbers,
            resamples=self.n_resamples,
            threads=self.threads,
            stop_above=self.stop_above,
            details=self.details,
            kept=_ALL_ROWS if self.kept is None else self.kept,
            sizes=_EVEN if self.sizes is None else self.sizes,
            doubles_only=self.doubles_only,
            effects=self.effects,
        )

    def for_part(self, members: IntArray, done: int) -> "Run":
        """The run for some of the series, after `done` others."""
        progress = share_of(self.progress, done, len(members), len(self.series_numbers))
        return self._replace(series_numbers=self.series_numbers[members], progress=progress)


def share_of(
    report: Callable[[float], None] | None, done: int, size: int, total: int
) -> Callable[[float], None] | None:
    """Reports the progress of a part of this size, which comes after `done`, within the total."""
    return None if report is None else lambda share: report((done + share * size) / total)


def make_generator(rng: Any) -> np.random.Generator:
    if rng is None and (ambient := AMBIENT.get()):
        return ambient.generator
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
