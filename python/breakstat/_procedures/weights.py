"""The weight that a statistic gives to each location."""

from typing import NamedTuple

import numpy as np

from .. import _checks
from .._types import Curve, FloatArray


class Weight(NamedTuple):
    """(t (1 - t)) ** -gamma, or the user's function of t."""

    gamma: float
    function: Curve | None = None

    @classmethod
    def checked(cls, gamma: object, function: Curve | None) -> "Weight":
        exponent = _checks.number("gamma", gamma, 0, 0.5)
        if function is not None and exponent != 0:
            raise ValueError(f"gamma={gamma} and weight both set the weight; give only one.")
        return cls(exponent, function)

    def at(self, times: FloatArray) -> FloatArray:
        if self.function is not None:
            return _checks.curve("weight", self.function, times)
        return (times * (1 - times)) ** -self.gamma if self.gamma else np.ones_like(times)

    def support(self, n: int, low: float, high: float) -> tuple[float, float]:
        """`low` and `high`, moved inwards past the times at which the weight is zero."""
        if self.function is None:
            return low, high
        times = np.arange(1, n) / n
        times = times[(times >= low) & (times <= high)]
        if len(positive := times[self.at(times) > 0]) < 2:
            return low, high
        first, last = positive[[0, -1]].tolist()
        return (low if first == times[0] else first), (high if last == times[-1] else last)

    def on_grid(self, n: int, first: int, last: int) -> FloatArray:
        """The weights at k / n for k = 0 ... n, with zero outside `first` ... `last`."""
        weights = np.zeros(n + 1)
        weights[first : last + 1] = self.at(np.arange(first, last + 1) / n)
        if not weights.any():
            raise ValueError("weight is zero at every location; it must be positive somewhere.")
        return weights
