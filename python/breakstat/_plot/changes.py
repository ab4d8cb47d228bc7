"""The pictures of located changes."""

from typing import TYPE_CHECKING, NamedTuple

from .._input import Series
from .._types import FloatArray, IntArray
from . import canvas
from .time_axis import TimeAxis

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Fit(NamedTuple):
    locations: IntArray
    breaks: list[int]
    """Those at which the lines do not meet."""
    lines: FloatArray | None
    """None stands for the means of the segments."""
    whole: FloatArray | None
    """With the season and the regressors, if there are any."""


def _shade(ax: "Axes", axis: TimeAxis, interval: tuple[int, int]) -> None:
    low, high = axis.observations[[interval[0] - 1, interval[1]]]
    ax.axvspan(low, high, color=canvas.CHANGE, alpha=0.18, linewidth=0)


def plot_change(
    ax: "Axes | None",
    series: Series,
    location: int,
    interval: tuple[int, int],
    title: str,
    fitted: FloatArray | None,
) -> "Axes":
    ax = canvas.get_axes(ax, (8.0, 3.4))
    axis = TimeAxis(ax, series.labels, len(series.values))
    canvas.draw_series(ax, axis, series)
    if fitted is None:
        canvas.draw_means(ax, axis, series, [location])
    else:
        canvas.draw_fit(ax, axis, fitted, [location])
    canvas.draw_change(ax, axis, location)
    _shade(ax, axis, interval)
    canvas.set_title(ax, title)
    axis.label(ax)
    return ax


def plot_segmentation(
    ax: "Axes | None",
    series: Series,
    fit: Fit,
    intervals: list[tuple[int, int]],
    path: FloatArray,
    threshold: tuple[float, str],
    title: str,
) -> "Axes":
    ax = canvas.get_axes(ax, (8.0, 4.8))
    lower, _ = canvas.add_panels(ax)
    axis = TimeAxis(ax, series.labels, len(series.values))
    canvas.draw_series(ax, axis, series)
    if fit.whole is not None:
        canvas.draw_fit(ax, axis, fit.whole, fit.breaks)
    if fit.lines is None:
        canvas.draw_means(ax, axis, series, fit.locations)
    else:
        canvas.draw_lines(ax, axis, fit.lines, fit.breaks)
    canvas.draw_path(lower, axis, path, "scan")
    canvas.draw_threshold(lower, *threshold)
    for location in fit.locations:
        canvas.draw_change(ax, axis, location)
    for interval in intervals:
        _shade(ax, axis, interval)
    canvas.set_title(ax, title)
    return ax
