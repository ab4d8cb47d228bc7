"""Arrays that lie in a file or in Dask, and are too large to read at once."""

import itertools
import math
import mmap
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._types import IntArray
from .containers import Container, open_container
from .sizes import Timeline
from .table import Table, fill_table, series_shape
from .values import library_of

VALUES_PER_PIECE = 2**22
_CHUNKS_TOO_LARGE = 4  # Times a piece. Up to that, a chunk is read whole so that it is read once.
_VALUES_PER_READ = 2**23  # Of a mapping, which may be paged in far around what is read.
_MAX_SERIES = 100_000_000

Box = tuple[slice, ...]


def _mapping_of(array: Any) -> np.memmap[Any, Any] | None:
    """The memory-mapped array that this one is a view of, if any."""
    while isinstance(array, np.ndarray) and not isinstance(array.base, mmap.mmap):
        array = array.base
    return array if isinstance(array, np.memmap) else None


def is_read_in_pieces(data: Container) -> bool:
    if len(data.extent) < 2 or math.prod(data.extent) <= VALUES_PER_PIECE or data.is_frame:
        return False
    stored = data.stored()
    if isinstance(stored, np.ndarray):
        return _mapping_of(stored) is not None
    return library_of(stored) in ("xarray", "netCDF4") or hasattr(stored, "chunks")


def _in_memory(part: Any) -> NDArray[Any]:
    return open_container(part, "data").array


def _load(stored: Any, box: Box) -> NDArray[Any]:
    """The values in memory, with NaN for the masked ones."""
    mapping, part = _mapping_of(stored), stored[box]
    # The pages of a copy-on-write mapping may hold changes, and so have to stay.
    if mapping is None or mapping.mode == "c" or not hasattr(mmap, "MADV_DONTNEED"):
        return _in_memory(part)
    values = np.empty(part.shape, _in_memory(part[:0]).dtype)
    rows = max(_VALUES_PER_READ * part.itemsize // max(abs(part.strides[0]), 1), 1)
    for start in range(0, len(part), rows):
        values[start : start + rows] = _in_memory(part[start : start + rows])
        mapping.base.madvise(mmap.MADV_DONTNEED)  # type: ignore[union-attr]
    return values


@dataclass(eq=False)
class Cube:
    """Its values are not copied, and so must not change while it is in use."""

    values: Any
    sizes: Any
    nan_policy: str
    channels: bool
    labels: Any
    bounds: IntArray | None

    @classmethod
    def of(
        cls,
        data: Container,
        sizes: Container | None,
        policy: str,
        channels: bool,
        timeline: Timeline,
    ) -> "Cube":
        cube = cls(data.stored(), sizes and sizes.stored(), policy, channels, *timeline)
        if data.extent[0] > _checks.MAX_LENGTH or math.prod(cube.shape) > _MAX_SERIES:
            raise ValueError(
                f"data has shape {data.extent}, past the limit of {_checks.MAX_LENGTH:,} values "
                f"in a series and {_MAX_SERIES:,} series; analyse it in parts."
            )
        return cube

    @property
    def shape(self) -> tuple[int, ...]:
        return series_shape(self.values.shape, self.channels)

    def pieces(self) -> Iterator[tuple[IntArray, Table]]:
        """The numbers of some series, and their table."""
        sides = self._sides()
        for corner in itertools.product(*map(range, itertools.repeat(0), self.shape, sides)):
            box = [
                slice(start, min(start + side, end))
                for start, side, end in zip(corner, sides, self.shape, strict=True)
            ]
            yield np.ravel_multi_index(np.ogrid[tuple(box)], self.shape).ravel(), self._read(box)

    def cell(self, j: int) -> Table:
        return self._read([slice(int(i), int(i) + 1) for i in np.unravel_index(j, self.shape)])

    def loaded(self) -> dict[str, Any]:
        """Its fields, with all the values in memory."""
        whole = {name: getattr(self, name) for name in ("values", "sizes")}
        return vars(self) | {
            name: _load(stored, (slice(None),))
            for name, stored in whole.items()
            if stored is not None
        }

    def _sides(self) -> list[int]:
        """Those of a piece: whole chunks where it can, and as long as it can in the last axes."""
        most = max(VALUES_PER_PIECE * math.prod(self.shape) // math.prod(self.values.shape), 1)
        chunks = getattr(self.values, "chunksize", self.shape)[-len(self.shape) :]
        is_chunked = math.prod(chunks) <= _CHUNKS_TOO_LARGE * most
        sides = list(chunks) if is_chunked else [1] * len(chunks)
        for axis in reversed(range(len(sides))):
            sides[axis] = min(sides[axis] * max(most // math.prod(sides), 1), self.shape[axis])
        return sides

    def _read(self, cells: list[slice]) -> Table:
        box = (*[slice(None)] * (len(self.values.shape) - len(cells)), *cells)
        is_own = self.sizes is not None and self.sizes.shape == self.values.shape
        sizes = _load(self.sizes, box) if is_own else self.sizes
        timeline = Timeline(self.labels, self.bounds)
        return fill_table(_load(self.values, box), self.nan_policy, self.channels, sizes, timeline)
