"""The kinds of container. `open_container` finds the kind once, and each knows its own ways."""

import contextlib
import math
import sys
from collections import deque
from collections.abc import Sized
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._types import FloatArray
from .frames import PANDAS, POLARS, Library
from .labelled import LabelledArray
from .labels import claim_to_time
from .values import ALL_SPELL_NUMBERS, MAX_VALUES, PLAIN_TYPES, library_of, to_float

Names: TypeAlias = tuple[Any, ...] | None
Faults: TypeAlias = dict[int, TypeError]


class Container:
    """A list, an array, or anything else that NumPy takes. It has time along its first axis.

    No value is read before `shape` or `read` is asked for, and only if its size is within limits.
    """

    index: Any = None
    dims: tuple[Any, ...] = ()
    is_in_memory = False
    """Whether a block of its rows is surely cheap to read."""

    def __init__(self, data: Any, name: str, max_length: int) -> None:
        self.name, self._max_length = name, max_length
        self.data = self._prepare(data)
        self.extent = _extent_of(self.data)
        """The shape that it seems to have."""

    def _prepare(self, data: Any) -> Any:
        self.is_in_memory = isinstance(data, np.ndarray)
        return data

    @property
    def is_frame(self) -> bool:
        return False

    def names(self, axis: int) -> Names:
        """Those along a later axis."""
        return None

    def part(self, *where: Any) -> "Container":
        return open_container(self.data[where], self.name, self._max_length)

    def stored(self) -> Any:
        """What to read in pieces, if it is too large to read at once."""
        return self.data if hasattr(self.data, "shape") else self.array

    def check_size(self) -> None:
        shape = self.extent
        if shape and (shape[0] > self._max_length or math.prod(map(float, shape)) > MAX_VALUES):
            raise ValueError(
                f"{self.name} has shape {shape}, past the limit of {self._max_length:,} values in "
                f"a series and {MAX_VALUES:,} in all; analyse it in parts."
            )

    @cached_property
    def array(self) -> NDArray[Any]:
        """Of any dtype, with NaN in place of masked values."""
        self.check_size()
        array = self._to_array()
        if array.ndim == 0:
            raise TypeError(
                f"{self.name} must be a sequence of numbers, such as a list, an array or a column; "
                f"got {type(self.data).__name__}."
            )
        return array

    def _load(self) -> Any:
        """Its values in memory, with any mask."""
        return np.asanyarray(self.data) if hasattr(self.data, "shape") else self.data

    def _to_array(self) -> NDArray[Any]:
        # NumPy imports its masked arrays on first use, which would take longer than most calls.
        x = _unmask(self._load()) if "numpy.ma" in sys.modules else self.data
        try:
            array = np.asarray(x)
        except ValueError:
            raise ValueError(
                f"{self.name} has rows of different lengths; pad them with NaN and pass "
                "nan_policy='omit'."
            ) from None
        # One string makes NumPy turn every number into text too, which would hide the culprit.
        return np.asarray(x, dtype=object) if array.dtype.kind in "US" else array

    @property
    def shape(self) -> tuple[int, ...]:
        return self.array.shape

    def read(self) -> FloatArray:
        """A new float64 array, in which time runs fastest."""
        return to_float(self.array, self.name)

    def read_each(self, shape: tuple[int, ...]) -> tuple[FloatArray, Faults]:
        """In this shape, with the fault of each series along its last axis that has no numbers."""
        array = self.array.reshape(shape)
        with contextlib.suppress(TypeError):
            return to_float(array, self.name), {}
        values, faults = np.zeros(shape, order="F"), {}
        for j in range(shape[-1]):
            try:
                values[..., j] = to_float(array[..., j], "the series")
            except TypeError as error:
                faults[j] = error
        return values, faults


class _Labelled(Container):
    def _prepare(self, data: LabelledArray) -> Any:
        self.index = data.index
        return super()._prepare(data)

    def names(self, axis: int) -> Names:
        return None if self.data.columns is None else tuple(self.data.columns)


class _NetCdf(Container):
    def _load(self) -> Any:
        return self.data[:]


class _Dask(Container):
    def _prepare(self, data: Any) -> Any:
        """An array has no known shape once it has been indexed by another."""
        if all(isinstance(side, int | np.integer) for side in getattr(data, "shape", ())):
            return data
        if not hasattr(data, "compute_chunk_sizes"):
            raise TypeError(
                f"{self.name} is lazy, and has no length yet; pass {self.name}.compute()."
            )
        return data.copy().compute_chunk_sizes()

    def _load(self) -> Any:
        return self.data.compute()


class _Xarray(Container):
    def _prepare(self, data: Any) -> Any:
        if hasattr(data, "data_vars"):
            name = next(iter(data.data_vars), "name")
            raise TypeError(f"A Dataset holds several variables; pass one, such as data[{name!r}].")
        if any(side != side for side in data.shape):
            data = type(data)(open_container(data.data, self.name).data, data.coords, data.dims)
        if data.ndim > 1 and hasattr(data, "indexes"):
            data = data.transpose(max(data.dims, key=lambda dim: claim_to_time(data, dim)), ...)
        self.dims, self._indexes = data.dims, getattr(data, "indexes", {})
        self.index = self._indexes.get(self.dims[0]) if self.dims else None
        return data

    def names(self, axis: int) -> Names:
        names = self._indexes.get(self.dims[axis])
        return None if names is None else tuple(names)

    def stored(self) -> Any:
        """The array within, unless asking for it would load it."""
        data = self.data
        return data.data if data.chunks or getattr(data, "_in_memory", False) else data.variable

    def _load(self) -> Any:
        return self.data.data.compute() if self.data.chunks else np.asanyarray(self.data)


class _Columns(Container):
    """One column of pandas or polars, or a frame in which each has its own dtype."""

    library: Library
    is_in_memory = True

    @property
    def is_frame(self) -> bool:
        return len(self.extent) == 2

    def names(self, axis: int) -> Names:
        return tuple(self.data.columns) if self.is_frame else None

    def stored(self) -> Any:
        return self.read()

    def _to_array(self) -> NDArray[Any]:
        return self.library.to_array(self.data)

    @property
    def shape(self) -> tuple[int, ...]:
        self.check_size()
        return self.extent if self.is_frame else super().shape

    def read(self) -> FloatArray:
        if not self.is_frame:
            return super().read()
        self.check_size()
        values, faults = self.library.read_frame(self.data, f"Column '{{}}' of {self.name}")
        # A later column may hold the cell that made an earlier one text.
        for fault in sorted(faults.values(), key=lambda f: str(f).endswith(ALL_SPELL_NUMBERS)):
            raise fault
        return values

    def read_each(self, shape: tuple[int, ...]) -> tuple[FloatArray, Faults]:
        if not self.is_frame:
            return super().read_each(shape)
        return self.library.read_frame(self.data, "the series")


class _Pandas(_Columns):
    library = PANDAS

    def _prepare(self, data: Any) -> Any:
        self.index = getattr(data, "index", None)
        return data

    def part(self, *where: Any) -> Container:
        return _Pandas(getattr(self.data, "iloc", self.data)[where], self.name, self._max_length)


class _Polars(_Columns):
    library = POLARS

    def _prepare(self, data: Any) -> Any:
        if hasattr(data, "collect"):
            raise TypeError(
                f"{self.name} is a LazyFrame, which has no values yet; pass {self.name}.collect()."
            )
        return data.struct.unnest() if hasattr(getattr(data, "dtype", None), "fields") else data

    def part(self, *where: Any) -> Container:
        return _Polars(self.data[where if where[1:] else where[0]], self.name, self._max_length)


# An object of these libraries is a container if it has that attribute.
_KINDS: dict[str, tuple[type[Container], str]] = {
    "pandas": (_Pandas, "to_numpy"),
    "polars": (_Polars, "head"),
    "xarray": (_Xarray, "dims"),
    "netCDF4": (_NetCdf, "__getitem__"),
    "dask": (_Dask, "compute"),
}


def open_container(x: Any, name: str, max_length: int = _checks.MAX_LENGTH) -> Container:
    if isinstance(x, Container):
        return x
    kind, mark = _KINDS.get(library_of(x), (Container, ""))
    if isinstance(x, LabelledArray):
        kind = _Labelled
    elif mark and not hasattr(type(x), mark):
        kind = Container
    return kind(x, name, max_length)


def read_numbers(x: object, name: str, max_length: int = _checks.MAX_LENGTH) -> FloatArray:
    return open_container(x, name, max_length).read()


def _extent_of(x: Any) -> tuple[int, ...]:
    if isinstance(shape := getattr(x, "shape", None), tuple):
        return shape
    if isinstance(x, list | tuple | deque) and x:
        return (len(x), *_extent_of(x[0]))
    return (len(x),) if isinstance(x, Sized) and not isinstance(x, str | bytes) else ()


def _unmask(x: Any) -> Any:
    """NaN for masked values at any depth, where `np.asarray` would give what lies beneath."""
    if isinstance(x, list | tuple | deque):
        return x if PLAIN_TYPES.issuperset(map(type, x)) else [_unmask(item) for item in x]
    if hasattr(x, "shape") and not isinstance(x, np.ndarray | np.generic):
        x = np.asanyarray(open_container(x, "a row")._load())
    if isinstance(x, np.ma.MaskedArray) and x.dtype.kind in "biufOUS":
        data = x.data.astype(object) if x.dtype.kind in "US" else x.data
        return np.where(x.mask, np.nan, data)[()]
    return x
