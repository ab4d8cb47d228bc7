"""The picture of a test."""

import math
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from .._input import Series
from .._types import Axes, FloatArray
from . import canvas, fits
from .time_axis import TimeAxis

Summary: TypeAlias = Literal["max", "mean", "root mean square", "sum over pairs", "signed range"]
"""How a statistic condenses its path."""
Picture: TypeAlias = Literal["series", "means", "spreads", "distributions"]


class Evidence(NamedTuple):
    path: FloatArray
    summary: Summary
    statistic: float
    threshold: float


class Marks(NamedTuple):
    """What is drawn on the series."""

    changes: list[int]
    significant: bool
    fitted: FloatArray | None
    shares: list[float] | None
    """Of pooled channels."""
    transform: str = "none"


def draw_marked(ax: Axes, axis: TimeAxis, series: Series, picture: Picture, marks: Marks) -> None:
    cuts = marks.changes if marks.significant else []
    if series.values.ndim == 2:
        fits.draw_channels(ax, axis, series, cuts, marks.shares, marks.fitted)
    elif picture == "spreads" and marks.fitted is not None:
        fits.draw_spreads(ax, axis, series, cuts, marks.fitted)
    else:
        canvas.draw_series(ax, axis, series)
        if marks.fitted is not None:
            fits.draw_fit(ax, axis, series, marks.fitted, cuts)
        elif picture == "means":
            fits.draw_means(ax, axis, series, cuts)
        if marks.transform == "log":
            canvas.use_log_scale(ax)


def _draw_evidence(ax: Axes, axis: TimeAxis, evidence: Evidence) -> None:
    path, summary, observed, threshold = evidence
    canvas.draw_path(ax, axis, path, "evidence")
    if summary == "root mean square":
        observed, threshold = math.sqrt(observed), math.sqrt(threshold)
    if summary != "max":
        ax.axhline(
            observed, color=canvas.PATH, linestyle=":", label=f"statistic: {summary} of the path"
        )
    canvas.draw_threshold(ax, threshold, "5% threshold" + " for it" * (summary != "max"))


def _draw_distributions(ax: Axes, series: Series, location: int) -> None:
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


def plot_test(
    ax: Axes | None,
    series: Series,
    picture: Picture,
    evidence: Evidence,
    marks: Marks,
    title: str,
) -> Axes:
    ax = canvas.get_axes(ax, (8.0, 4.8))
    lower, side = canvas.add_panels(ax, with_side=picture == "distributions")
    axis = TimeAxis(ax, series.labels, len(series.values))

    draw_marked(ax, axis, series, picture, marks)
    if side is not None:
        _draw_distributions(side, series, marks.changes[0])
    _draw_evidence(lower, axis, evidence)
    for panel in (ax, lower):
        for location in marks.changes:
            canvas.draw_change(panel, axis, location, marks.significant)
    canvas.set_title(ax, title, side)
    return ax


def plot_null_distribution(
    ax: Axes | None, draws: FloatArray, statistic: float, threshold: float, title: str
) -> Axes:
    ax, finite = canvas.get_axes(ax), draws[np.isfinite(draws)]
    varies = len(finite) > 1 and not math.isclose(finite.min(), finite.max())
    ax.hist(finite, bins=50 if varies else 1, color=canvas.DATA, label="resamples")
    ax.axvline(threshold, color=canvas.FIT, linestyle="--", linewidth=1, label="5% critical value")
    ax.axvline(statistic, color=canvas.CHANGE, linewidth=1.5, label="the data")
    ax.set(xlabel="statistic", ylabel="number of resamples")
    canvas.add_legend(ax)
    canvas.set_title(ax, title)
    return ax
