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

    def on_grid(self, n: int, first: int, last: int) -> FloatArray:
        """The weights at k / n for k = 0 ... n, with zero outside `first` ... `last`."""
        weights = np.zeros(n + 1)
        weights[first : last + 1] = self.at(np.arange(first, last + 1) / n)
        if not weights.any():
            raise ValueError("weight is zero at every location; it must be positive somewhere.")
        return weights
