"""The pictures of located changes."""

from typing import TYPE_CHECKING

from .._results.base import format_interval
from .._results.change import Change
from .._results.segmentation import Segmentation
from . import canvas
from .time_axis import TimeAxis

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _shade(ax: "Axes", axis: TimeAxis, interval: tuple[int, int]) -> None:
    low, high = axis.observations[[interval[0] - 1, interval[1]]]
    ax.axvspan(low, high, color=canvas.CHANGE, alpha=0.18, linewidth=0)


def plot_change(change: Change, ax: "Axes | None") -> "Axes":
    ax = canvas.get_axes(ax, (8.0, 3.4))
    axis = TimeAxis(ax, change._series.labels, len(change._series.values))
    canvas.draw_series(ax, axis, change._series)
    canvas.draw_means(ax, axis, change._series, [change.location])
    canvas.draw_change(ax, axis, change.location)
    _shade(ax, axis, change.interval)
    ends = format_interval(change.interval, change.interval_labels)
    canvas.set_title(ax, f"{100 * change.confidence_level:g}% interval: after {ends}")
    axis.label(ax)
    return ax


def plot_segmentation(result: Segmentation, ax: "Axes | None") -> "Axes":
    ax = canvas.get_axes(ax, (8.0, 4.8))
    lower, _ = canvas.add_panels(ax)
    axis = TimeAxis(ax, result._series.labels, len(result._series.values))
    canvas.draw_series(ax, axis, result._series)
    canvas.draw_means(ax, axis, result._series, result.locations)
    canvas.draw_path(lower, axis, result.path, "scan")
    canvas.draw_threshold(lower, result.threshold, f"{100 * result.alpha:g}% threshold")
    for change in result.changes:
        canvas.draw_change(ax, axis, change.location)
        if change.interval is not None:
            _shade(ax, axis, change.interval)
    canvas.set_title(ax, result._headline())
    return ax
