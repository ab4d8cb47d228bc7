"""What all models share."""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self, cast

import numpy as np

from .. import _checks
from .._input.values import MAX_VALUES
from .._runtime.run import Run, draw_key
from .._runtime.threads import thread_count
from .._runtime.warnings import warn
from .._storage import Stored
from .._types import FloatArray, Seed
from ._layout import Layout

_MOST_TRIALS = 1_000_000_000


class Sample(NamedTuple):
    """Simulated values, and the locations of their true changes."""

    values: FloatArray
    changes: Any
    """An array for one series; for many, a list of arrays."""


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

    def _long_run_variance(self, common_inside: float, common_after: float) -> float:
        """With a further normal term of these variances in the recursion, and after it."""
        raise ValueError(f"There is no formula for the long-run variance of {self}.")

    def long_run_variance(self) -> float:
        """The sum of the true autocovariances of the noise over all lags, which may be infinite.

        It is an error if the regimes differ in it, or if there is no formula for it.
        """
        return self._long_run_variance(0, 0)

    def with_trend(self, slope: float | Sequence[float], at: Sequence[int | float] = ()) -> "Trend":
        """This model plus a line, which with several slopes bends `at` those places."""
        return Trend(self, slope, at)

    def with_season(self, period: float, amplitude: float | Sequence[float] = 1.0) -> "Season":
        """This model plus a sine wave; or with a value for each step of the period, plus those."""
        return Season(self, period, amplitude)

    def as_rate(self, sample_size: Sequence[int]) -> "Rate":
        """The share of successes in that many trials at each time. This model is the chance."""
        return Rate(self, sample_size)

    def sample(
        self,
        n: int | None = None,
        *,
        n_series: int | tuple[int, ...] | None = None,
        rng: Seed = None,
        workers: int | None = None,
    ) -> Sample:
        """Simulate series of length `n`. With `n_series`, the last axis counts them.

        A tuple gives a grid of that shape, whose `changes` are listed row after row.
        """
        layout = self._checked_layout(n)
        most = MAX_VALUES // int(np.prod(layout.shape))
        grid = n_series if isinstance(n_series, tuple) else (1 if n_series is None else n_series,)
        sides = [_checks.integer("n_series", side, 1, most) for side in grid]
        count = _checks.integer("n_series", math.prod(sides), 1, most)
        run = Run(draw_key(rng), 0, thread_count(workers), np.arange(count))
        values, counts, changes = layout.simulate(run)
        if not layout.trials and not np.isfinite(values).all():
            warn("The model explodes, and has overflowed; weaken its dynamics or its tails.")
        if n_series is None:
            return Sample(values[..., 0], changes)
        return Sample(
            values.reshape(*layout.shape, *sides), np.split(changes, np.cumsum(counts)[:-1])
        )

    def __call__(self, n: int | None = None, rng: Seed = None) -> FloatArray:
        """Simulate one series."""
        return self.sample(n, rng=rng).values


def check_places(at: Any, count: int, between: str) -> tuple[int | float, ...]:
    """Changes, each a location or a fraction of n."""
    if np.shape(at) != (count,):
        raise ValueError(f"at={at!r} must list the {count} changes between the {between}.")
    return tuple(
        _checks.integer("at", k, 1) if _checks.is_integer(k) else _checks.probability("at", k)
        for k in at
    )


def locate_places(at: Sequence[int | float], n: int) -> tuple[int, ...]:
    changes = tuple(k if isinstance(k, int) else math.floor(k * n + 1e-9) for k in at)
    if any(a >= b for a, b in itertools.pairwise((0, *changes, n))):
        raise ValueError(
            f"at={at!r} does not fit a series of {n} values; the changes must increase, "
            f"within 1 to {n - 1}."
        )
    return changes


@dataclass(frozen=True)
class _Addition(Model):
    model: Model

    def __post_init__(self) -> None:
        if not isinstance(self.model, Model):
            raise TypeError(f"model={self.model!r} must be a model of breakstat.simulate.")

    def _numbers(self, name: str) -> tuple[float, ...]:
        given = np.ravel(getattr(self, name)).tolist()
        values = tuple(_checks.number(name, value, -1e100, 1e100) for value in given)
        _checks.integer(f"the length of {name}", len(values), 1)
        object.__setattr__(self, name, values[0] if len(values) == 1 else values)
        return values

    def _own_length(self) -> int | None:
        return self.model._own_length()

    def _long_run_variance(self, common_inside: float, common_after: float) -> float:
        return self.model._long_run_variance(common_inside, common_after)

    def with_change(self, at: int | float, **parameters: Any) -> Self:
        """The same, with that change in the process beneath."""
        return replace(self, model=cast("Any", self.model).with_change(at, **parameters))


@dataclass(frozen=True)
class Trend(_Addition):
    """A model plus a line that starts at 0 and rises by `slope` a step.

    With several slopes it bends `at` locations or at fractions of n, and these count as changes.
    """

    slope: float | Sequence[float]
    at: Sequence[int | float] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        bends = len(self._numbers("slope")) - 1
        object.__setattr__(self, "at", check_places(self.at, bends, "slopes"))

    def _layout(self, n: int) -> Layout:
        bends = locate_places(self.at, n)
        knots = np.array([0, *bends, n])
        heights = np.append(0, np.cumsum(np.diff(knots) * self.slope))
        turns = tuple(
            k for k, turn in zip(bends, np.diff(np.ravel(self.slope)), strict=True) if turn
        )
        return self.model._layout(n).plus(np.interp(np.arange(n), knots, heights), turns)


@dataclass(frozen=True)
class Season(_Addition):
    """A model plus `amplitude` times sin(2 pi t / period), for t = 0, 1, ...

    With one amplitude for each step of a whole period, that pattern repeats instead.
    """

    period: float
    amplitude: float | Sequence[float] = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        _checks.number("period", self.period, 2, math.inf, "[)")
        if (count := len(self._numbers("amplitude"))) not in (1, self.period):
            raise ValueError(
                f"amplitude has {count} values; give one, or one for each step of "
                f"period={self.period}."
            )

    def _layout(self, n: int) -> Layout:
        if isinstance(self.amplitude, Sequence):
            return self.model._layout(n).plus(np.resize(self.amplitude, n))
        wave = np.sin(2 * np.pi * (np.arange(n) % self.period) / self.period)
        return self.model._layout(n).plus(self.amplitude * wave)


@dataclass(frozen=True)
class Rate(_Addition):
    """The share of successes in `sample_size` trials at each time, or NaN where there are none.

    The model gives the chance of a success, which is cut to 0 ... 1. With `scale=0` the noise is
    purely binomial. It has as many values as there are sample sizes.
    """

    sample_size: Sequence[int] = field(repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        given = np.ravel(self.sample_size).tolist()
        whole = (
            int(size) if isinstance(size, float) and size.is_integer() else size for size in given
        )
        sizes = tuple(_checks.integer("sample_size", size, 0, _MOST_TRIALS) for size in whole)
        object.__setattr__(self, "sample_size", sizes)

    def _own_length(self) -> int:
        return len(self.sample_size)

    def _long_run_variance(self, common_inside: float, common_after: float) -> float:
        raise ValueError("A rate has no single long-run variance; it moves with the sample size.")

    def _layout(self, n: int) -> Layout:
        if n != len(self.sample_size):
            raise ValueError(
                f"n={n} does not go with {len(self.sample_size)} sample sizes; leave it out."
            )
        return self.model._layout(n)._replace(trials=tuple(self.sample_size))
