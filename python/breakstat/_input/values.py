"""From any container to float64, with NaN for every kind of missing value."""

import datetime
import sys
from collections.abc import Sized
from decimal import Decimal
from numbers import Complex, Real
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import NDArray

from .._types import FloatArray

MAX_VALUES = 2**31


def library_of(container: object) -> str:
    """The package of a container's class or of its base, found without importing that package."""
    for kind in type(container).__mro__:
        package = kind.__module__.partition(".")[0]
        if package in ("pandas", "polars", "xarray", "numpy"):
            return package
    return ""


def _masks_exist() -> bool:
    """NumPy imports its masked arrays on first use, which would take longer than most calls."""
    return "numpy.ma" in sys.modules


def _is_masked(array: object) -> TypeGuard["np.ma.MaskedArray[Any, Any]"]:
    return _masks_exist() and isinstance(array, np.ma.MaskedArray)


def format_position(position: tuple[int, ...]) -> str:
    return str(position[0]) if len(position) == 1 else str(tuple(map(int, position)))


def first_position(mask: NDArray[np.bool_]) -> tuple[int, ...]:
    return tuple(map(int, np.unravel_index(np.argmax(mask), mask.shape)))


def to_array(x: Any, name: str, max_length: int) -> NDArray[Any]:
    """An array of any dtype, after checking the size of what would be allocated."""
    shape = getattr(x, "shape", None)
    if not isinstance(shape, tuple):
        shape = (len(x),) if isinstance(x, Sized) else ()
    if shape and (shape[0] > max_length or np.prod(shape[1:]) > MAX_VALUES / max(shape[0], 1)):
        raise ValueError(
            f"{name} has shape {shape}, past the limit of {max_length:,} values in a series and "
            f"{MAX_VALUES:,} in all; analyse it in parts."
        )
    if isinstance(x, np.ndarray):
        array = x if _is_masked(x) else np.asarray(x)
    elif library_of(x) == "polars" and any(kind.is_temporal() for kind in getattr(x, "dtypes", ())):
        array = np.array(x.rows(), dtype=object).reshape(shape)  # Or dates would become numbers.
    elif library_of(x) in ("pandas", "polars") and hasattr(x, "to_numpy"):
        array = x.to_numpy()
    else:
        array = _from_sequence(x, name)
    if array.ndim == 0:
        raise TypeError(
            f"{name} must be a sequence of numbers, such as a list, an array or a column; "
            f"got {type(x).__name__}."
        )
    return array


def _from_sequence(x: Any, name: str) -> NDArray[Any]:
    if isinstance(x, list | tuple) and _masks_exist() and any(item is np.ma.masked for item in x):
        x = [None if item is np.ma.masked else item for item in x]
    try:
        array = np.asarray(x)
    except ValueError:
        raise ValueError(
            f"{name} has rows of different lengths; pad them with NaN and pass nan_policy='omit'."
        ) from None
    # One string makes NumPy turn every number into text too, which would hide the culprit.
    return np.asarray(x, dtype=object) if array.dtype.kind in "US" else array


def _read_item(item: Any, position: tuple[int, ...], name: str) -> float:
    if item is None or item is np.ma.masked or type(item).__name__ in ("NAType", "NaTType"):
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
        cause, remedy = "text", "convert it to numbers first, minding any decimal comma"
        item = item.item() if isinstance(item, np.generic) else item
    else:
        cause, remedy = f"objects of type {type(item).__name__}", "pass real numbers"
    shown = repr(item) if isinstance(item, str | bytes) else str(item)
    raise TypeError(
        f"{name} holds {cause}, first {shown} at position {format_position(position)}; {remedy}."
    )


def to_float(array: NDArray[Any], name: str) -> FloatArray:
    """A new float64 array in which time, the first axis, runs fastest."""
    if _is_masked(array):
        mask = np.ma.getmaskarray(array)
        values = to_float(array.filled(0) if array.dtype.kind in "biufO" else array.data, name)
        values[mask] = np.nan
        return values
    if array.dtype.kind in "biuf":
        if array.dtype.itemsize <= 8:
            return array.astype(np.float64, order="F")
        with np.errstate(over="ignore"):
            return array.astype(np.float64, order="F")
    if array.dtype.kind == "c" and array.imag.any():
        position = first_position(array.imag != 0)
        _read_item(array[position], position, name)
    values = np.empty(array.shape, order="F")
    for position, item in np.ndenumerate(array):
        values[position] = _read_item(item, position, name)
    return values


def read_numbers(x: object, name: str, max_length: int) -> FloatArray:
    return to_float(to_array(x, name, max_length), name)


def complete_rows(values: FloatArray, nan_policy: str, name: str) -> NDArray[np.int64] | None:
    """The times at which nothing is missing, or None if that is all of them."""
    if np.count_nonzero(np.isfinite(values)) == values.size:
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
