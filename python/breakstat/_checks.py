"""Checks of arguments. Each error names the argument, the value received and what is allowed."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np

from ._types import Curve, FloatArray

MAX_LENGTH = 10_000_000
MAX_FFT_LENGTH = 1_000_000  # A longer transform would keep Ctrl-C waiting.
MAX_RESAMPLES = 100_000_000
MAX_ORDER = 500


def is_integer(value: object) -> bool:
    return type(value) is int or (isinstance(value, Integral) and not isinstance(value, bool))


def is_number(value: object) -> bool:
    return type(value) in (float, int) or (isinstance(value, Real) and not isinstance(value, bool))


def one_of(name: str, value: object, allowed: Collection[str], also: str = "") -> str:
    if isinstance(value, str) and value in allowed:
        return value
    options = ", ".join(map(repr, allowed)) + (f", or {also}" if also else "")
    raise ValueError(f"{name}={value!r} is not known; use one of {options}.")


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name}={value!r} must be True or False.")
    return bool(value)


def integer(name: str, value: Any, low: int, high: int | None = None) -> int:
    if type(value) is not int and not is_integer(value):
        raise TypeError(f"{name}={value!r} must be a whole number.")
    if value < low:
        raise ValueError(f"{name}={value} is too small; use at least {low}.")
    if high is not None and value > high:
        raise ValueError(f"{name}={value} is past the limit; use at most {high:,}.")
    return int(value)


def number(name: str, value: Any, low: float, high: float, ends: str = "[]") -> float:
    """Check a finite number. `ends` holds the brackets of the interval that it must lie in."""
    if not is_number(value):
        raise TypeError(f"{name}={value!r} must be a number.")
    above = value >= low if ends[0] == "[" else value > low
    below = value <= high if ends[1] == "]" else value < high
    if not (above and below and abs(value) <= 1.7e308):
        raise ValueError(f"{name}={value} must lie in {ends[0]}{low:g}, {high:g}{ends[1]}.")
    return float(value)


def positive(name: str, value: object) -> float:
    return number(name, value, 0, math.inf, "()")


def probability(name: str, value: object) -> float:
    return number(name, value, 0, 1, "()")


def resamples_needed(alpha: float) -> int:
    """The fewest resamples that can give a p-value of `alpha`."""
    return math.ceil(min((1 - 1e-9) / alpha, 1e18) - 1)


def fits(name: str, value: int | None, most: int, n: int) -> None:
    if value is not None and value > most:
        raise ValueError(f"{name}={value} does not fit a series of {n} values; use at most {most}.")


def length(n: int, least: int, most: int = MAX_LENGTH, user: str = "this procedure") -> None:
    if n < least:
        raise ValueError(
            f"x is too short: it has {n} values that are not missing, and {user} needs at least "
            f"{least}."
        )
    if n > most:
        raise ValueError(
            f"x has {n:,} values, past the limit of {most:,} for {user}; "
            "analyse it in parts, or average neighbouring values."
        )


def curve(name: str, function: Curve, points: FloatArray) -> FloatArray:
    """Evaluate a user's weight or kernel, whether it takes arrays or single numbers."""
    if not callable(function):
        raise TypeError(f"{name}={function!r} must be a function of t in (0, 1).")
    with np.errstate(all="ignore"):
        try:
            values = np.broadcast_to(function(points.copy()), points.shape)
        except (TypeError, ValueError):
            values = np.array([function(float(t)) for t in points])
    if values.dtype.kind not in "biuf" or values.shape != points.shape:
        raise TypeError(f"{name} must return one real number for each t.")
    bad = np.flatnonzero(~((values >= 0) & (values <= np.float64(1e50))))
    if bad.size:
        raise ValueError(
            f"{name}({points[bad[0]]:g}) is {values[bad[0]]}; it must be finite (at most 1e50) "
            "and not negative."
        )
    return values.astype(np.float64)
