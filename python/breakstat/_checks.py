"""Checks of arguments. Each error names the argument, the value received and what is allowed."""

import math
from collections.abc import Collection, Mapping
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")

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


def choice(name: str, value: object, meanings: Mapping[str, T], also: str = "") -> T:
    return meanings[one_of(name, value, meanings, also)]


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name}={value!r} must be True or False.")
    return bool(value)


def integer(name: str, value: Any, low: int, high: int | None = None) -> int:
    if not is_integer(value):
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
    size = abs(float(value) if isinstance(value, np.floating) else value)
    if not (above and below and size <= 1.7e308):
        raise ValueError(f"{name}={value} must lie in {ends[0]}{low:g}, {high:g}{ends[1]}.")
    return float(value)


def positive(name: str, value: object) -> float:
    return number(name, value, 0, math.inf, "()")


def probability(name: str, value: object) -> float:
    return number(name, value, 0, 1, "()")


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
