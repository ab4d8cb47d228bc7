"""From an array of any dtype to float64, with NaN for every kind of missing value."""

import contextlib
import datetime
from collections.abc import Collection
from decimal import Decimal
from numbers import Complex, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._runtime.backend import core
from .._types import FloatArray

MAX_VALUES = 2**31
PLAIN_TYPES = frozenset({float, int, bool, Decimal, type(None), np.float64, np.int64})
"""Those that NumPy itself turns into the right float."""
ALL_SPELL_NUMBERS = "all of it spells numbers, so convert it, as astype(float) does."


def library_of(container: object) -> str:
    """The package of a container's class or of its base, found without importing that package."""
    for kind in type(container).__mro__[:-1]:
        package = kind.__module__.partition(".")[0]
        if package in ("pandas", "polars", "xarray", "netCDF4", "cftime", "dask"):
            return package
    return ""


def is_missing(item: object) -> bool:
    is_nan = isinstance(item, float) and item != item
    return is_nan or type(item).__name__ in ("NoneType", "NAType", "NaTType", "MaskedConstant")


def format_position(position: tuple[int, ...]) -> str:
    return str(position[0]) if len(position) == 1 else str(tuple(map(int, position)))


def first_position(mask: NDArray[np.bool_]) -> tuple[int, ...]:
    return tuple(map(int, np.unravel_index(np.argmax(mask), mask.shape)))


def passes_for_number(item: object) -> bool:
    """Whether it is a good cell, of the text or the complex type that a bad one gave its column."""
    if not isinstance(item, str | bytes):
        return isinstance(item, complex | np.complexfloating) and not item.imag
    try:
        float(item)
    except ValueError:
        return False
    return "_" not in str(item)  # Only Python reads 1_000.


def _read_item(item: Any, position: tuple[int, ...], name: str) -> float:
    if is_missing(item):
        return np.nan
    if isinstance(item, datetime.date | datetime.time | datetime.timedelta) or (
        isinstance(item, np.datetime64 | np.timedelta64) or type(item).__name__ == "Period"
    ):
        cause, remedy = "dates or times", "pass the measurements, with the dates as their index"
    elif isinstance(item, Real | Decimal | np.bool_):
        try:
            return float(item)
        except OverflowError:
            return np.inf
    elif isinstance(item, Complex):
        cause, remedy = "complex numbers", "pass their real part or their modulus"
    elif isinstance(item, str | bytes):
        cause, remedy = (
            "text",
            "make it a number, minding any decimal comma, or NaN if it is missing",
        )
        item = item.item() if isinstance(item, np.generic) else item
    elif isinstance(item, Collection):
        cause, remedy = "nested values", "unnest them, so that each number has its own column"
    else:
        cause, remedy = f"objects of type {type(item).__name__}", "pass real numbers"
    shown = repr(item) if isinstance(item, str | bytes) else str(item)
    remedy = ALL_SPELL_NUMBERS if cause == "text" and passes_for_number(item) else f"{remedy}."
    raise TypeError(
        f"{name} holds {cause}, first {shown} at position {format_position(position)}; {remedy}"
    )


def to_float(array: NDArray[Any], name: str) -> FloatArray:
    """A new float64 array in which time, the first axis, runs fastest."""
    if array.dtype.kind in "biuf":
        if array.dtype.itemsize <= 8:
            return array.astype(np.float64, order="F")
        with np.errstate(over="ignore"):
            return array.astype(np.float64, order="F")
    if array.dtype.kind == "c" and array.size:
        position = first_position(array.imag != 0)
        _read_item(array[position], position, name)
    if array.dtype.kind == "O" and all(type(item) in PLAIN_TYPES for item in array.flat):
        with contextlib.suppress(OverflowError):
            return array.astype(np.float64, order="F")
    values = np.empty(array.shape, order="F")
    deferred = None
    for position, item in np.ndenumerate(array):
        if passes_for_number(item):
            deferred = deferred or position
        else:
            values[position] = _read_item(item, position, name)
    if deferred:  # It gets the blame only where no cell is worse.
        _read_item(array[deferred], deferred, name)
    return values


def complete_rows(values: FloatArray, nan_policy: str, name: str) -> NDArray[np.int64] | None:
    """The times at which nothing is missing, or None if that is all of them."""
    if core.all_finite(values.T):
        return None
    infinite = np.isinf(values)
    if infinite.any():
        first = first_position(infinite)
        raise ValueError(
            f"{name} holds infinity, first {values[first]} at position {format_position(first)}; "
            "replace such values, or make them NaN and pass nan_policy='omit'."
        )
    missing = np.isnan(values)
    if nan_policy == "raise":
        count = int(missing.sum())
        raise ValueError(
            f"{name} has {count} missing value{'s' * (count > 1)} (NaN), the first at position "
            f"{format_position(first_position(missing))}; fill them in, or pass nan_policy='omit'."
        )
    return np.flatnonzero(~missing.reshape(len(values), -1).any(axis=1))
