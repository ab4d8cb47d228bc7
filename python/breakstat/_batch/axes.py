"""The axes of a batch's input, as plain data, and its findings along them."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._input.values import library_of
from .._runtime.extras import import_extra
from .._types import Columns

Axes: TypeAlias = dict[str, Any]
"""The names of the dimensions that count series, that of the channels, and their coordinates."""

_LAST_AXES = {"interval": "side", "coefficients_before": "term", "coefficients_after": "term"}


def read_axes(data: Any, shape: tuple[int, ...]) -> Axes:
    """`data` has its time first, and its series in this shape."""
    if library_of(data) != "xarray" or data.ndim < 2:
        names = [("series",), ("y", "x")][len(shape) - 1] if len(shape) < 3 else None
        dims = names or tuple(f"dim_{axis}" for axis in range(len(shape)))
        return {"dims": dims, "channel": "channel", "coords": {}}
    coords = {
        name: (coord.dims, np.array(coord), dict(coord.attrs))
        for name, coord in getattr(data, "coords", {}).items()
        if data.dims[0] not in coord.dims
    }
    channel = data.dims[1] if data.ndim > 1 + len(shape) else "channel"
    return {"dims": data.dims[-len(shape) :], "channel": channel, "coords": coords}


def as_objects(items: Any) -> NDArray[Any]:
    return np.fromiter(items, object, len(items))


def make_dataset(columns: Columns, axes: Axes, names: dict[Any, Any]) -> Any:
    """`columns` have the shape of the series, and perhaps one more axis. `names` label axes."""
    dims = tuple(axes["dims"])
    variables = {
        name: ((*dims, _LAST_AXES.get(name, axes["channel"]))[: column.ndim], column)
        for name, column in columns.items()
    }
    used = {dim for own, _ in variables.values() for dim in own}
    labels = {"side": ("low", "high"), **names}
    coords = {dim: list(labels[dim]) for dim in used if labels.get(dim) is not None}
    coords |= {name: coord for name, coord in axes["coords"].items() if set(coord[0]) <= used}
    return import_extra("xarray", "grid").Dataset(variables, coords)
