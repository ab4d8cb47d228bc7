"""The columns of pandas and polars, converted by their library and not value by value."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._types import FloatArray
from .values import passes_for_number, to_float


class Library(ABC):
    @abstractmethod
    def _is_bulk(self, dtype: Any) -> bool:
        """Whether columns of such types convert best all at once."""

    @abstractmethod
    def _in_bulk(self, frame: Any, chosen: Any) -> NDArray[Any]: ...

    @abstractmethod
    def _columns(self, frame: Any, chosen: Any) -> list[Any]: ...

    @abstractmethod
    def _numbers(self, column: Any) -> NDArray[Any] | None:
        """With NaN for the missing ones. None unless its type is one of numbers."""

    def _items(self, column: Any) -> NDArray[Any]:
        return np.asarray(column.to_numpy())

    def to_array(self, column: Any) -> NDArray[Any]:
        numbers = self._numbers(column)
        return np.asarray(column.to_numpy()) if numbers is None else numbers

    def _read_column(self, column: Any, name: str) -> NDArray[Any]:
        if (numbers := self._numbers(column)) is not None:
            return numbers
        if not any(map(passes_for_number, head := column.head(1))):
            to_float(self._items(head), name)  # Words and dates fail here, before all are objects.
        return to_float(self._items(column), name)

    def read_frame(self, frame: Any, name: str) -> tuple[FloatArray, dict[int, TypeError]]:
        """With the fault of each column without numbers, whose name stands for {} in `name`."""
        is_bulk = np.array([self._is_bulk(dtype) for dtype in frame.dtypes], bool)
        if is_bulk.all():
            return to_float(self._in_bulk(frame, slice(None)), "the frame"), {}
        values, faults = np.zeros(frame.shape, order="F"), {}
        if is_bulk.any():
            values[:, is_bulk] = self._in_bulk(frame, is_bulk)
        for j, column in zip(np.flatnonzero(~is_bulk), self._columns(frame, ~is_bulk), strict=True):
            try:
                values[:, j] = self._read_column(column, name.format(column.name))
            except TypeError as error:
                faults[int(j)] = error
        return values, faults


def _arrow_casts(dtype: Any) -> bool:
    """Arrow turns integers and flags with nulls into floats several times as fast as pandas."""
    return dtype.kind in "biu" and hasattr(dtype, "pyarrow_dtype")


class _Pandas(Library):
    def _is_bulk(self, dtype: Any) -> bool:
        return dtype.kind in "biuf" and not _arrow_casts(dtype)

    def _in_bulk(self, frame: Any, chosen: Any) -> Any:
        return frame.iloc[:, chosen].to_numpy(dtype=float, na_value=np.nan)

    def _columns(self, frame: Any, chosen: Any) -> list[Any]:
        return [column for _, column in frame.iloc[:, chosen].items()]

    def _numbers(self, column: Any) -> NDArray[Any] | None:
        if _arrow_casts(column.dtype):
            arrow = getattr(column, "array", column).__arrow_array__()
            return np.asarray(arrow.cast("float64", safe=False))
        is_numeric = column.dtype.kind in "biuf"
        return np.asarray(column.to_numpy(dtype=float, na_value=np.nan)) if is_numeric else None


class _Polars(Library):
    # Any mix of these has a common type that NumPy holds, and that loses no more than float64 does.
    _BULK = ("Float64", "Float32", "Int64", "Int32", "Int16", "Int8", "UInt32", "UInt16", "UInt8")

    def _is_bulk(self, dtype: Any) -> bool:
        return type(dtype).__name__ in self._BULK

    def _in_bulk(self, frame: Any, chosen: Any) -> Any:
        return frame[:, chosen].to_numpy()

    def _columns(self, frame: Any, chosen: Any) -> Any:
        return frame[:, chosen].get_columns()

    def _numbers(self, column: Any) -> NDArray[Any] | None:
        dtype = column.dtype
        is_numeric = dtype.is_integer() or dtype.is_float() or str(dtype) == "Boolean"
        return np.asarray(column.cast(float)) if is_numeric else None

    def _items(self, column: Any) -> NDArray[Any]:
        """A nested column would otherwise gain an axis."""
        is_nested = column.dtype.is_nested()
        return np.fromiter(column.to_list(), object) if is_nested else super()._items(column)


PANDAS, POLARS = _Pandas(), _Polars()
