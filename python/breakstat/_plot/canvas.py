"""Axes, the time axis and the marks that all plots share."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._input import Series
from .._input.labels import as_times
from .._results.base import import_extra

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DATA, FIT, CHANGE, PATH = "#8a949e", "#1b3a5c", "#c8452d", "#2a7ab0"


def get_axes(ax: "Axes | None", size: tuple[float, float] = (6.0, 4.0)) -> "Axes":
    if ax is None:
        _, ax = import_extra("matplotlib.pyplot", "plot").subplots(
            figsize=size, layout="constrained"
        )
        ax.spines[["top", "right"]].set_visible(False)
    return ax


def add_panel_below(ax: "Axes") -> "Axes":
    """Give the lower part of the place of `ax` to a second panel with the same time axis."""
    place = ax.get_subplotspec()
    if place is None:
        return ax.twinx()
    grid = place.subgridspec(2, 1, height_ratios=(3, 2))
    ax.set_subplotspec(grid[0])
    ax.tick_params(labelbottom=False)
    lower: Axes = ax.figure.add_subplot(grid[1], sharex=ax)
    lower.spines[["top", "right"]].set_visible(False)
    return lower


class TimeAxis:
    """Where observations and locations lie: at dates or numbers if the index gives them."""

    def __init__(self, labels: Any, n: int) -> None:
        times = None if labels is None else as_times(labels)
        if times is None or times.dtype.kind == "m":
            self.title, times = "observation", np.arange(1, n + 1)
        else:
            self.title = str(getattr(labels, "name", None) or "")
        if times.dtype.kind == "M":
            times = times.astype("datetime64[us]")
        self.observations: NDArray[Any] = times
        # A change lies half-way between its two observations.
        between = times[:-1] + (times[1:] - times[:-1]) / 2
        self.locations: NDArray[Any] = np.concatenate([times[:1], between, times[-1:]])

    @classmethod
    def of(cls, series: Series) -> "TimeAxis":
        return cls(series.labels, len(series.values))


def draw_series(ax: "Axes", axis: TimeAxis, series: Series) -> None:
    ax.plot(axis.observations, series.values, color=DATA, linewidth=0.9)
    ax.set_ylabel("value")


def draw_means(ax: "Axes", axis: TimeAxis, series: Series, locations: ArrayLike) -> None:
    edges = np.concatenate([[0], locations, [len(series.values)]]).astype(int)
    means = [np.nanmean(part) for part in np.split(series.values, edges[1:-1])]
    ends = axis.locations[edges]
    ax.plot(ends, [*means, means[-1]], color=FIT, linewidth=1.8, drawstyle="steps-post")


def draw_change(ax: "Axes", axis: TimeAxis, location: int, significant: bool = True) -> None:
    style = "-" if significant else ":"
    ax.axvline(axis.locations[location], color=CHANGE, linewidth=1.1, linestyle=style)


def draw_path(ax: "Axes", axis: TimeAxis, path: NDArray[Any], name: str) -> None:
    ax.plot(axis.locations, path, color=PATH, linewidth=1.1)
    ax.set(xlabel=axis.title, ylabel=name)


def draw_threshold(ax: "Axes", level: float, name: str) -> None:
    if math.isfinite(level):
        ax.axhline(level, color=CHANGE, linestyle="--", linewidth=1, label=name)
        ax.legend(loc="best", fontsize="small", framealpha=0.8, edgecolor="none")
