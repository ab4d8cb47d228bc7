"""The picture of a test."""

import math
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

import numpy as np

from .._input import Series
from .._types import FloatArray
from . import canvas
from .time_axis import TimeAxis

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Summary: TypeAlias = Literal["max", "mean", "root mean square", "sum over pairs", "signed range"]
"""How a statistic condenses its path."""
Picture: TypeAlias = Literal["series", "means", "distributions"]


class Evidence(NamedTuple):
    path: FloatArray
    summary: Summary
    statistic: float
    threshold: float


def _draw_evidence(ax: "Axes", axis: TimeAxis, evidence: Evidence) -> None:
    path, summary, observed, threshold = evidence
    canvas.draw_path(ax, axis, path, "path")
    if summary == "root mean square":
        observed, threshold = math.sqrt(observed), math.sqrt(threshold)
    if summary != "max":
        ax.axhline(
            observed, color=canvas.PATH, linestyle=":", label=f"statistic: {summary} of the path"
        )
    canvas.draw_threshold(ax, threshold, "5% threshold" + " for it" * (summary != "max"))


def _draw_distributions(ax: "Axes", series: Series, location: int) -> None:
    """The distribution functions before and after the change, beside the series."""
    parts = np.split(series.values, [location])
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


def plot_test(
    ax: "Axes | None",
    series: Series,
    picture: Picture,
    evidence: Evidence,
    changes: list[int],
    significant: bool,
    title: str,
    fitted: FloatArray | None,
) -> "Axes":
    ax = canvas.get_axes(ax, (8.0, 4.8))
    lower, side = canvas.add_panels(ax, with_side=picture == "distributions")
    axis = TimeAxis(ax, series.labels, len(series.values))

    if series.values.ndim == 2:
        _draw_channels(ax, axis, series)
    else:
        canvas.draw_series(ax, axis, series)
    if fitted is not None:
        canvas.draw_fit(ax, axis, fitted, changes if significant else [])
    elif picture == "means":
        canvas.draw_means(ax, axis, series, changes if significant else [])
    if side is not None:
        _draw_distributions(side, series, changes[0])
    _draw_evidence(lower, axis, evidence)
    for panel in (ax, lower):
        for location in changes:
            canvas.draw_change(panel, axis, location, significant)
    canvas.set_title(ax, title, side)
    return ax
