"""The pictures of located changes."""

from typing import NamedTuple

from .._input import Series
from .._types import Axes, FloatArray, IntArray
from . import canvas
from .fits import Drawer
from .tests import Marks, draw_marked
from .time_axis import TimeAxis


class Fit(NamedTuple):
    locations: IntArray
    intervals: list[tuple[int, int]]
    draw: Drawer
    outliers: IntArray
    log_offset: float | None
    """What was added before the logarithms were taken, if they were."""


class Scan(NamedTuple):
    path: FloatArray
    threshold: float
    alpha: float


def _shade(ax: Axes, axis: TimeAxis, interval: tuple[int, int]) -> None:
    low, high = axis.observations[[interval[0] - 1, interval[1]]]
    ax.axvspan(low, high, color=canvas.CHANGE, alpha=0.18, linewidth=0, label="its possible places")


def plot_change(
    ax: Axes | None,
    series: Series,
    marks: Marks,
    interval: tuple[int, int],
    title: str,
) -> Axes:
    ax = canvas.get_axes(ax, (8.0, 3.4))
    axis = TimeAxis(ax, series.labels, len(series.values))
    draw_marked(ax, axis, series, "means", marks)
    canvas.draw_change(ax, axis, marks.changes[0])
    _shade(ax, axis, interval)
    canvas.set_title(ax, title)
    axis.label(ax)
    return ax


def plot_segmentation(
    ax: Axes | None,
    series: Series,
    fit: Fit,
    scan: Scan | None,
    title: str,
    legend: bool,
) -> Axes:
    ax = canvas.get_axes(ax, (8.0, 4.8 if scan else 3.6))
    lower = canvas.add_panels(ax)[0] if scan else ax
    axis = TimeAxis(ax, series.labels, len(series.values))
    fit.draw(ax, axis, series, fit.locations)
    if fit.log_offset is not None:
        canvas.use_log_scale(ax, fit.log_offset)
    if scan:
        canvas.draw_path(lower, axis, scan.path, "evidence")
        canvas.draw_threshold(lower, scan.threshold, f"{100 * scan.alpha:g}% threshold")
    axis.label(lower)
    if fit.outliers.size:
        spikes = axis.observations[fit.outliers], series.values[fit.outliers]
        ax.scatter(
            *spikes,
            s=16,
            facecolors="none",
            edgecolors=canvas.CHANGE,
            linewidths=0.8,
            label="outlier",
        )
    for location in fit.locations:
        canvas.draw_change(ax, axis, location, name="change")
    for interval in fit.intervals:
        _shade(ax, axis, interval)
    if legend and ax.get_legend_handles_labels()[0]:
        canvas.add_legend(ax)
    canvas.set_title(ax, title)
    return ax
