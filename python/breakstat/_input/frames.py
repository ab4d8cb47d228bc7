"""The columns of pandas and polars, converted by their library and not value by value."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._types import FloatArray
from .values import library_of, passes_for_number, to_float

# Any mix of these has a common type that NumPy holds, and that loses no more than float64 does.
_POLARS_BULK = {
    "Float32",
    "Float64",
    "Int8",
    "Int16",
    "Int32",
    "Int64",
    "UInt8",
    "UInt16",
    "UInt32",
}


def split_frame(frame: Any) -> tuple[FloatArray, dict[int, Any]]:
    """A new array with the columns that convert in bulk, and the others by their position."""
    is_pandas = library_of(frame) == "pandas"
    if is_pandas:
        in_bulk = np.array([t.kind in "biuf" and not _arrow_casts(t) for t in frame.dtypes], bool)
        by_position, options = frame.iloc, {"dtype": float, "na_value": np.nan}
    else:
        in_bulk = np.array([type(t).__name__ in _POLARS_BULK for t in frame.dtypes], bool)
        by_position, options = frame, {}
    if in_bulk.all():
        return to_float(frame.to_numpy(**options), "the frame"), {}
    values = np.zeros(frame.shape, order="F")
    if in_bulk.any():
        values[:, in_bulk] = by_position[:, in_bulk].to_numpy(**options)
    rest = by_position[:, ~in_bulk]
    columns = [column for _, column in rest.items()] if is_pandas else rest.get_columns()
    return values, dict(zip(np.flatnonzero(~in_bulk).tolist(), columns, strict=True))


def read_column(column: Any, name: str) -> FloatArray:
    """One of the columns that `split_frame` left."""
    if _holds_numbers(column):
        return column_to_array(column)
    if not any(map(passes_for_number, head := column.head(1))):
        _read_items(head, name)  # Words and dates fail here, before all become objects.
    return _read_items(column, name)


def column_to_array(column: Any) -> NDArray[Any]:
    """A column of any dtype as an array. Among numbers, NaN stands for the missing ones."""
    if not _holds_numbers(column):
        return np.asarray(column.to_numpy())
    if library_of(column) == "polars":
        return np.asarray(column.cast(float))
    if _arrow_casts(column.dtype):
        arrow = getattr(column, "array", column).__arrow_array__()
        return np.asarray(arrow.cast("float64", safe=False))
    return np.asarray(column.to_numpy(dtype=float, na_value=np.nan))


def _read_items(column: Any, name: str) -> FloatArray:
    if library_of(column) == "polars" and column.dtype.is_nested():
        return to_float(np.fromiter(column.to_list(), object), name)  # Or it would gain an axis.
    return to_float(column.to_numpy(), name)


def _holds_numbers(column: Any) -> bool:
    dtype = column.dtype
    if library_of(column) == "polars":
        return bool(dtype.is_integer() or dtype.is_float() or str(dtype) == "Boolean")
    return dtype.kind in "biuf"


def _arrow_casts(dtype: Any) -> bool:
    """Arrow turns integers and flags with nulls into floats several times as fast as pandas."""
    return dtype.kind in "biu" and hasattr(dtype, "pyarrow_dtype")
