"""The picture of a test."""

import math
from typing import TYPE_CHECKING

import numpy as np

from .._input import Series
from .._results.base import format_pvalue
from .._results.change_test import ChangeTest
from . import canvas
from .time_axis import TimeAxis

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _draw_evidence(ax: "Axes", axis: TimeAxis, result: ChangeTest) -> None:
    canvas.draw_path(ax, axis, result.path, "path")
    summary = result._presentation.summary
    observed, threshold = result.statistic, result.critical_value(0.05)
    if summary == "root mean square":
        observed, threshold = math.sqrt(observed), math.sqrt(threshold)
    if summary != "max":
        ax.axhline(
            observed, color=canvas.PATH, linestyle=":", label=f"statistic: {summary} of the path"
        )
    canvas.draw_threshold(ax, threshold, "5% threshold" + " for it" * (summary != "max"))


def _draw_distributions(ax: "Axes", result: ChangeTest) -> None:
    """The distribution functions before and after the change, beside the series."""
    parts = np.split(result._series.values, [result.location])
    for part, name, color in zip(
        parts, ("before", "after"), (canvas.FIT, canvas.CHANGE), strict=True
    ):
        values = np.sort(part[~np.isnan(part)])
        shares = np.arange(len(values) + 1) / len(values)
        ax.plot(
            shares, np.append(values[0], values), drawstyle="steps-pre", color=color, label=name
        )
    ax.set(xlabel="share at or below")
    ax.tick_params(labelleft=False)
    ax.legend(fontsize="small", frameon=False).set_in_layout(False)


def _draw_channels(ax: "Axes", axis: TimeAxis, series: Series) -> None:
    """One trace below another, each scaled to its own range."""
    centred = series.values - np.nanmean(series.values, axis=0)
    reach = np.nanmax(np.abs(centred), axis=0)
    heights = -np.arange(len(reach))
    traces = heights + 0.6 * centred / np.where(reach > 0, reach, 1)
    ax.plot(axis.observations, traces, color=canvas.DATA, linewidth=0.7)
    named = range(0, len(reach), 1 + len(reach) // 13)
    ax.set_yticks(heights[named], [str(series.channel_name(c)) for c in named], fontsize="small")


def plot_test(result: ChangeTest, ax: "Axes | None") -> "Axes":
    ax = canvas.get_axes(ax, (8.0, 4.8))
    picture = result._presentation.picture
    lower, side = canvas.add_panels(ax, with_side=picture == "distributions")
    series = result._series
    axis = TimeAxis(ax, series.labels, len(series.values))
    significant = result.pvalue <= 0.05

    if series.values.ndim == 2:
        _draw_channels(ax, axis, series)
    else:
        canvas.draw_series(ax, axis, series)
    if picture == "means":
        canvas.draw_means(ax, axis, series, [result.location] if significant else [])
    if side is not None:
        _draw_distributions(side, result)
    _draw_evidence(lower, axis, result)
    for panel in (ax, lower):
        canvas.draw_change(panel, axis, result.location, significant)
        if result.end is not None:
            canvas.draw_change(panel, axis, result.end, significant)
    canvas.set_title(ax, f"{result._presentation.title}: {format_pvalue(result.pvalue)}", side)
    return ax
