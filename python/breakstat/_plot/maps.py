"""When each cell of a grid changed."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._input.labels import as_times
from .._input.times import decode_dates
from .._runtime.extras import import_extra
from .._types import Axes, IntArray
from . import canvas
from .text import literal

_UNCHANGED = "#dfe3e7"


class Side(NamedTuple):
    name: str
    places: NDArray[Any] | None
    """None counts the cells, as in an image."""


def _positions(side: Side, count: int) -> NDArray[Any]:
    places = side.places
    if places is not None and places.dtype.kind in "iuf" and count > 1:
        steps = np.diff(places.astype(np.float64))
        if (steps > 0).all() or (steps < 0).all():
            return places
    return np.arange(count)


def plot_map(
    ax: Axes | None,
    labels: Any,
    locations: IntArray,
    analysed: NDArray[np.bool_],
    sides: list[Side],
    title: str,
) -> Axes:
    """A cell without a change has the location 0 and is grey. One not analysed is blank."""
    ax = canvas.get_axes(ax, (7.0, 4.2))
    rows, columns = map(_positions, sides, locations.shape)
    colours = import_extra("matplotlib.colors", "plot")
    grey = np.ma.masked_array(np.zeros(locations.shape), ~analysed)
    ax.pcolormesh(columns, rows, grey, cmap=colours.ListedColormap([_UNCHANGED]), rasterized=True)

    times = None if labels is None else as_times(labels)
    times = None if times is None or times.dtype.kind == "m" else decode_dates(times)
    dates = import_extra("matplotlib.dates", "plot")
    is_dated = times is not None and times.dtype.kind == "M"
    when = locations
    if times is not None:
        when = (dates.date2num(times.astype("M8[us]")) if is_dated else times)[locations]
    if (locations > 0).any():
        changed = np.ma.masked_array(when, locations == 0)
        # For a single date, Matplotlib would widen the scale by years, perhaps past the year 1.
        low, high = changed.min() - 0.5 * is_dated, changed.max() + 0.5 * is_dated
        mesh = ax.pcolormesh(
            columns, rows, changed, cmap="viridis", rasterized=True, vmin=low, vmax=high
        )
        name = "observations before the change" if times is None else "first time after the change"
        bar = ax.figure.colorbar(mesh, ax=ax, label=name)
        if is_dated:
            bar.locator = dates.AutoDateLocator()
            bar.formatter = dates.ConciseDateFormatter(bar.locator)
    if sides[0].places is None:
        ax.invert_yaxis()
    ax.set(xlabel=literal(sides[1].name), ylabel=literal(sides[0].name))
    canvas.set_title(ax, title)
    return ax
