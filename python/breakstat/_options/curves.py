"""A user's weight, kernel or score function."""

from functools import partial
from typing import Any

import numpy as np

from .. import _checks
from .._runtime.backend import core
from .._types import Curve, FloatArray


def evaluate(name: str, function: Curve, points: FloatArray, signed: bool = False) -> FloatArray:
    """Evaluate a user's function, whether it takes arrays or single numbers."""
    if not callable(function):
        raise TypeError(f"{name}={function!r} must be a function of one number.")
    with np.errstate(all="ignore"):
        try:
            values = np.broadcast_to(function(points.copy()), points.shape)
        except (TypeError, ValueError):
            values = np.array([function(float(t)) for t in points])
    if values.dtype.kind not in "biuf" or values.shape != points.shape:
        raise TypeError(f"{name} must return one real number for each t.")
    largest = np.float64(1e50)
    bad = np.flatnonzero(~((values >= (-largest if signed else 0)) & (values <= largest)))
    if bad.size:
        raise ValueError(
            f"{name}({points[bad[0]]:g}) is {values[bad[0]]}; it must be finite (at most 1e50)"
            + ("." if signed else " and not negative.")
        )
    return values.astype(np.float64)


def check_weight(gamma: object, function: Curve | None) -> core.Weight:
    exponent = _checks.number("gamma", gamma, 0, 0.5)
    if function is not None and exponent != 0:
        raise ValueError(f"gamma={gamma} and weight both set the weight; give only one.")
    return core.Weight(
        exponent, None if function is None else partial(evaluate, "weight", function)
    )


class Recorder:
    """Stands in for the function, and notes its values for a result that must pickle without it."""

    def __init__(self, function: Curve) -> None:
        self._function = function
        self._seen = [np.zeros((2, 0))]

    def __call__(self, t: Any) -> Any:
        points = np.array(t)
        values = self._function(t)
        self._seen.append(np.reshape(np.broadcast_arrays(points, values), (2, -1)))
        return values

    def table(self) -> dict[str, Any]:
        points, values = np.hstack(self._seen)
        return {"points": points, "values": values}


def replay(table: dict[str, Any]) -> Curve:
    """The function again: exact at the points of the table, and linear between them."""
    points, first = np.unique(table["points"], return_index=True)
    return lambda t: np.interp(t, points, table["values"][first])
