"""Several series side by side, each with its changes."""

import math
from typing import NamedTuple

from .._input import Series
from .._types import Axes, FloatArray, IntArray
from . import canvas
from .fits import draw_lines, draw_means
from .time_axis import TimeAxis

_MOST_COLUMNS = 4


class Panel(NamedTuple):
    title: str
    series: Series
    locations: IntArray
    lines: FloatArray | None
    """None stands for the means of the segments."""


def _draw_panel(ax: Axes, panel: Panel) -> None:
    title, series, locations, lines = panel
    axis = TimeAxis(ax, series.labels, len(series.values))
    ax.plot(*canvas.curve(axis, series, series.values), color=canvas.DATA, linewidth=0.7)
    if lines is None:
        draw_means(ax, axis, series, locations)
    else:
        draw_lines(ax, axis, series, lines, locations)
    for location in locations:
        canvas.draw_change(ax, axis, location)
    axis.label(ax)
    ax.set_xlabel("")
    ax.tick_params(labelsize="small")
    ax.xaxis.get_offset_text().set_fontsize("small")
    ax.spines[["top", "right"]].set_visible(False)
    canvas.set_title(ax, title)


def plot_panels(ax: Axes | None, panels: list[Panel], nothing: str) -> Axes:
    """`ax` becomes the first. Without any panels it has that title."""
    columns = min(math.ceil(math.sqrt(len(panels))), _MOST_COLUMNS) or 1
    rows = math.ceil(len(panels) / columns) or 1
    ax = canvas.get_axes(ax, (1.5 + 2.6 * columns, 0.6 + 1.8 * rows))
    if not panels:
        canvas.set_title(ax, nothing)
        ax.set_axis_off()
        return ax
    if (place := ax.get_subplotspec()) is None:
        raise ValueError("ax has no place in a grid to share; pass one from subplots(), or None.")
    grid = place.subgridspec(rows, columns)
    ax.set_subplotspec(grid[0])
    for number, panel in enumerate(panels):
        _draw_panel(ax.figure.add_subplot(grid[number]) if number else ax, panel)
    return ax
