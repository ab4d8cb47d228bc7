"""The pictures of located changes."""

from typing import TYPE_CHECKING

from .._results.change import Change, format_interval
from . import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _shade(ax: "Axes", axis: canvas.TimeAxis, interval: tuple[int, int]) -> None:
    low, high = axis.observations[[interval[0] - 1, interval[1]]]
    ax.axvspan(low, high, color=canvas.CHANGE, alpha=0.18, linewidth=0)


def plot_change(change: Change, ax: "Axes | None") -> "Axes":
    ax = canvas.get_axes(ax, (8.0, 3.4))
    axis = canvas.TimeAxis.of(change._series)
    canvas.draw_series(ax, axis, change._series)
    canvas.draw_means(ax, axis, change._series, [change.location])
    canvas.draw_change(ax, axis, change.location)
    _shade(ax, axis, change.interval)
    title = f"{100 * change.confidence_level:g}% interval: {format_interval(change)}"
    ax.set(xlabel=axis.title, title=title)
    return ax
