"""What all models share."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

from .. import _checks
from .._input.values import MAX_VALUES
from .._runtime.backend import core
from .._runtime.run import Run, draw_key
from .._runtime.threads import thread_count
from .._runtime.warnings import warn
from .._storage import Stored
from .._types import FloatArray, IntArray, Seed


class Sample(NamedTuple):
    """Simulated values, and the locations of their true changes."""

    values: FloatArray
    changes: Any
    """An array for one series; for many, a list of arrays."""


class Layout(NamedTuple):
    """A model at one length, as the core's `Layout` has it."""

    n: int
    regimes: tuple[core.Regime, ...]
    changes: tuple[int, ...] = ()
    chain: tuple[tuple[float, ...], ...] = ()
    restart: bool = False
    channels: int | None = None
    common_deviation: float = 0.0

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.n,) if self.channels is None else (self.n, self.channels)

    def simulate(self, run: Run) -> tuple[FloatArray, IntArray, IntArray]:
        """The values with the series last, the number of changes in each, and all the changes."""
        found = core.Layout(
            regimes=self.regimes,
            length=self.n,
            changes=self.changes,
            chain=self.chain,
            restart=self.restart,
            channels=self.channels or 1,
            common_deviation=self.common_deviation,
        ).simulate(run.for_core())
        return found.values.reshape(-1, *self.shape[::-1]).T, found.counts, found.changes


class Model(Stored, ABC):
    """The base of all models."""

    @abstractmethod
    def _layout(self, n: int) -> Layout: ...

    def _own_length(self) -> int | None:
        return None

    def _checked_layout(self, n: object) -> Layout:
        n = self._own_length() if n is None else n
        if n is None:
            raise ValueError("n=None needs a model with a length of its own; give the length.")
        return self._layout(_checks.integer("n", n, 1, _checks.MAX_LENGTH))

    def sample(
        self,
        n: int | None = None,
        *,
        n_series: int | None = None,
        rng: Seed = None,
        workers: int | None = None,
    ) -> Sample:
        """Simulate series of length `n`. With `n_series`, the last axis counts them."""
        layout = self._checked_layout(n)
        most = MAX_VALUES // int(np.prod(layout.shape))
        count = _checks.integer("n_series", 1 if n_series is None else n_series, 1, most)
        run = Run(draw_key(rng), 0, thread_count(workers), np.arange(count))
        values, counts, changes = layout.simulate(run)
        if not np.isfinite(values).all():
            warn("The model explodes, and has overflowed; weaken its dynamics or its tails.")
        if n_series is None:
            return Sample(values[..., 0], changes)
        return Sample(values, np.split(changes, np.cumsum(counts)[:-1]))

    def __call__(self, n: int | None = None, rng: Seed = None) -> FloatArray:
        """Simulate one series."""
        return self.sample(n, rng=rng).values
