"""The picture of a test."""

import math
from typing import TYPE_CHECKING

from .._results.base import format_pvalue
from .._results.change_test import ChangeTest
from . import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _draw_evidence(ax: "Axes", axis: canvas.TimeAxis, result: ChangeTest) -> None:
    canvas.draw_path(ax, axis, result.path, "path")
    summary = result._presentation.summary
    observed, threshold = result.statistic, result.critical_value(0.05)
    if summary == "root mean square":
        observed, threshold = math.sqrt(observed), math.sqrt(threshold)
    if summary != "max":
        ax.axhline(observed, color=canvas.PATH, linestyle=":", label=f"statistic ({summary})")
    canvas.draw_threshold(ax, threshold, "5% threshold")


def plot_test(result: ChangeTest, ax: "Axes | None") -> "Axes":
    ax = canvas.get_axes(ax, (8.0, 4.8))
    lower = canvas.add_panel_below(ax)
    series = result._series
    axis = canvas.TimeAxis.of(series)
    significant = result.pvalue <= 0.05

    canvas.draw_series(ax, axis, series)
    canvas.draw_means(ax, axis, series, [result.location] if significant else [])
    _draw_evidence(lower, axis, result)
    for panel in (ax, lower):
        canvas.draw_change(panel, axis, result.location, significant)
    ax.set_title(f"{result._presentation.title}: {format_pvalue(result.pvalue)}")
    return ax
