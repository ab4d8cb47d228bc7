"""The axes of a batch's input, as plain data, and its findings along them."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._input.containers import Container, Names
from .._input.values import is_missing, library_of
from .._runtime.extras import import_extra
from .._types import Columns

Axes: TypeAlias = dict[str, Any]
"""The names of the dimensions that count series, that of the channels, and their coordinates."""

SIDES = ("low", "high")


def read_axes(data: Container | None, shape: tuple[int, ...]) -> Axes:
    """`shape` is that of its series."""
    if data is None or len(data.dims) < 2:
        names = [("series",), ("y", "x")][len(shape) - 1] if len(shape) < 3 else None
        dims = names or tuple(f"dim_{axis}" for axis in range(len(shape)))
        return {"dims": dims, "channel": "channel", "coords": {}}
    coords = {
        name: (coord.dims, np.array(coord), dict(coord.attrs))
        for name, coord in getattr(data.data, "coords", {}).items()
        if data.dims[0] not in coord.dims
    }
    channel = data.dims[1] if len(data.dims) > 1 + len(shape) else "channel"
    return {"dims": data.dims[-len(shape) :], "channel": channel, "coords": coords}


def as_objects(items: Any) -> NDArray[Any]:
    return np.fromiter(items, object, len(items))


def storable(labels: NDArray[Any]) -> NDArray[Any]:
    """Labels in a type that netCDF holds: numbers, dates in UTC, or else their text."""
    if labels.dtype != object:
        return labels
    pandas = import_extra("pandas", "grid")
    flat = labels.ravel()
    kind = pandas.api.types.infer_dtype(flat)
    if kind in ("datetime", "date") and library_of(flat[0]) != "cftime":
        flat = pandas.to_datetime(flat, utc=True).tz_localize(None)
    elif kind == "period":
        flat = pandas.PeriodIndex(flat).to_timestamp()
    elif kind in ("integer", "floating", "mixed-integer-float", "boolean", "timedelta"):
        gap = pandas.NaT if kind == "timedelta" else np.nan
        flat = pandas.Series([gap if is_missing(label) else label for label in flat])
        flat = flat.astype(float) if flat.dtype == object else flat  # Truth values with gaps.
    elif kind != "string" and not all(library_of(label) == "cftime" for label in flat):
        flat = as_objects([_as_text(label) for label in flat])
    return np.asarray(flat).reshape(labels.shape)


def _as_text(label: object) -> str:
    if isinstance(label, tuple):
        return f"({', '.join(map(str, label))})"
    return "" if is_missing(label) else str(label)


def _is_stacked(dim: Any, coords: dict[Any, Any]) -> bool:
    """Its labels are tuples, whose parts are coordinates of their own."""
    dims, labels, _ = coords[dim]
    levels = sum(other[0] == dims for other in coords.values()) - 1
    return dims == (dim,) and isinstance(labels[0], tuple) and levels >= len(labels[0])


def _last_axes(name: str, count: int, channel: Any) -> list[Any]:
    sides = ["side"] * ("interval" in name)
    return ["term" if name.startswith("coefficient") else channel] * (count - len(sides)) + sides


def make_dataset(columns: Columns, axes: Axes, series: Names, channels: Names) -> Any:
    """`columns` have the shape of the series, and perhaps further axes.

    A dimension or a coordinate of the input whose name is needed here gets the prefix `input_`.
    """
    dims, channel, given = tuple(axes["dims"]), axes["channel"], axes["coords"]
    # The last axis of a finding is ours to name, unless it is the input's dimension of channels.
    is_borrowed = channel not in dims and given.get(channel, [(channel,)])[0] == (channel,)
    last_axes = {
        name: _last_axes(name, column.ndim - len(dims), None if is_borrowed else channel)
        for name, column in columns.items()
    }
    needed = set(columns).union(*last_axes.values())

    def renamed(name: Any) -> Any:
        new = name
        while new in needed or (new != name and new in {*dims, channel, *given}):
            new = f"input_{new}"
        return new

    variables = {}
    for name, column in columns.items():
        last = [axis or renamed(channel) for axis in last_axes[name]]
        variables[name] = (*map(renamed, dims), *last), column
    used = {dim for own, _ in variables.values() for dim in own}
    named = {channel: channels, dims[-1]: series}
    listed: Axes = {dim: ((dim,), as_objects(names), {}) for dim, names in named.items() if names}
    coords = {
        renamed(name): (tuple(map(renamed, own)), storable(labels), attributes)
        for name, (own, labels, attributes) in (listed | given).items()
        if used.issuperset(map(renamed, own)) and not (name in given and _is_stacked(name, given))
    }
    sides = {"side": list(SIDES)} if "side" in needed else {}
    return import_extra("xarray", "grid").Dataset(variables, coords | sides)
