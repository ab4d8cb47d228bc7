"""From any container to an array or a data frame, with NaN in place of masked values."""

import math
import sys
from collections import deque
from collections.abc import Sized
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._types import FloatArray
from .frames import column_to_array, read_column, split_frame
from .values import ALL_SPELL_NUMBERS, MAX_VALUES, PLAIN_TYPES, library_of, to_float


def read_numbers(x: object, name: str, max_length: int) -> FloatArray:
    return convert(unwrap(x, name, max_length), name)


def convert(data: Any, name: str) -> FloatArray:
    """What `unwrap` gave, as a new float64 array."""
    if isinstance(data, np.ndarray):
        return to_float(data, name)
    values, others = split_frame(data)
    mildest = None
    for j, column in others.items():
        try:
            values[:, j] = read_column(column, f"Column '{column.name}' of {name}")
        except TypeError as error:
            if not str(error).endswith(ALL_SPELL_NUMBERS):
                raise
            mildest = mildest or error  # A later column may hold the cell that made this one text.
    if mildest:
        raise mildest
    return values


def unwrap(x: Any, name: str, max_length: int) -> Any:
    """An array of any dtype, or a data frame, whose columns each have their own."""
    library = library_of(x)
    if library == "polars" and hasattr(x, "collect"):
        raise TypeError(f"{name} is a LazyFrame, which has no values yet; pass {name}.collect().")
    x = count_chunks(x, name)
    check_size(x, name, max_length)
    if library == "polars" and hasattr(getattr(x, "dtype", None), "fields"):
        x = x.struct.unnest()
    if library in ("pandas", "polars") and hasattr(x, "to_numpy"):
        return x if len(x.shape) == 2 else column_to_array(x)
    array = _to_array(x, name)
    if array.ndim == 0:
        raise TypeError(
            f"{name} must be a sequence of numbers, such as a list, an array or a column; "
            f"got {type(x).__name__}."
        )
    return array


def count_chunks(x: Any, name: str) -> Any:
    """x with a known shape, which a Dask array lacks once it has been indexed by another."""
    shape = getattr(x, "shape", None)
    if not isinstance(shape, tuple) or all(isinstance(side, int | np.integer) for side in shape):
        return x
    library = library_of(x)
    if library == "xarray":
        return type(x)(count_chunks(x.data, name), x.coords, x.dims)
    if not hasattr(x, "compute_chunk_sizes"):
        raise TypeError(f"{name} is lazy, and has no length yet; pass {name}.compute().")
    return x.copy().compute_chunk_sizes()


def shape_of(x: Any) -> tuple[int, ...]:
    """The shape that x will have, found without reading its values."""
    if isinstance(shape := getattr(x, "shape", None), tuple):
        return shape
    if isinstance(x, list | tuple | deque) and x:
        return (len(x), *shape_of(x[0]))
    return (len(x),) if isinstance(x, Sized) and not isinstance(x, str | bytes) else ()


def check_size(x: Any, name: str, max_length: int) -> None:
    shape = shape_of(x)
    if shape and (shape[0] > max_length or math.prod(map(float, shape)) > MAX_VALUES):
        raise ValueError(
            f"{name} has shape {shape}, past the limit of {max_length:,} values in a series and "
            f"{MAX_VALUES:,} in all; analyse it in parts."
        )


def _to_array(x: Any, name: str) -> NDArray[Any]:
    # NumPy imports its masked arrays on first use, which would take longer than most calls.
    if "numpy.ma" in sys.modules:
        x = _unmask(x)
    try:
        array = np.asarray(x)
    except ValueError:
        raise ValueError(
            f"{name} has rows of different lengths; pad them with NaN and pass nan_policy='omit'."
        ) from None
    # One string makes NumPy turn every number into text too, which would hide the culprit.
    return np.asarray(x, dtype=object) if array.dtype.kind in "US" else array


def _unmask(x: Any) -> Any:
    """NaN for masked values at any depth, where `np.asarray` would give what lies beneath."""
    if isinstance(x, list | tuple | deque):
        return x if PLAIN_TYPES.issuperset(map(type, x)) else [_unmask(item) for item in x]
    if hasattr(x, "shape") and not isinstance(x, np.ndarray | np.generic):
        x = _load(x)
    if isinstance(x, np.ma.MaskedArray) and x.dtype.kind in "biufOUS":
        data = x.data.astype(object) if x.dtype.kind in "US" else x.data
        return np.where(x.mask, np.nan, data)[()]
    return x


def _load(x: Any) -> Any:
    """The values of an array that is stored elsewhere, with their mask."""
    library = library_of(x)
    if library == "xarray" and x.chunks:
        return _load(x.data)
    if library == "netCDF4":
        return x[:]
    return x.compute() if library == "dask" else np.asanyarray(x)
