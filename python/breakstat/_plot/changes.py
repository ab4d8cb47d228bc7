"""The pictures of located changes."""

from typing import TYPE_CHECKING

from .._input import Series
from .._types import FloatArray, IntArray
from . import canvas
from .time_axis import TimeAxis

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _shade(ax: "Axes", axis: TimeAxis, interval: tuple[int, int]) -> None:
    low, high = axis.observations[[interval[0] - 1, interval[1]]]
    ax.axvspan(low, high, color=canvas.CHANGE, alpha=0.18, linewidth=0)


def plot_change(
    ax: "Axes | None", series: Series, location: int, interval: tuple[int, int], title: str
) -> "Axes":
    ax = canvas.get_axes(ax, (8.0, 3.4))
    axis = TimeAxis(ax, series.labels, len(series.values))
    canvas.draw_series(ax, axis, series)
    canvas.draw_means(ax, axis, series, [location])
    canvas.draw_change(ax, axis, location)
    _shade(ax, axis, interval)
    canvas.set_title(ax, title)
    axis.label(ax)
    return ax


def plot_segmentation(
    ax: "Axes | None",
    series: Series,
    locations: IntArray,
    intervals: list[tuple[int, int]],
    path: FloatArray,
    threshold: tuple[float, str],
    title: str,
) -> "Axes":
    ax = canvas.get_axes(ax, (8.0, 4.8))
    lower, _ = canvas.add_panels(ax)
    axis = TimeAxis(ax, series.labels, len(series.values))
    canvas.draw_series(ax, axis, series)
    canvas.draw_means(ax, axis, series, locations)
    canvas.draw_path(lower, axis, path, "scan")
    canvas.draw_threshold(lower, *threshold)
    for location in locations:
        canvas.draw_change(ax, axis, location)
    for interval in intervals:
        _shade(ax, axis, interval)
    canvas.set_title(ax, title)
    return ax
