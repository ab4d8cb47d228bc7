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


def add_panels(ax: "Axes", with_side: bool = False) -> tuple["Axes", "Axes | None"]:
    """Share the place of `ax` with a panel below it, and perhaps one at its side."""
    place = ax.get_subplotspec()
    if place is None:
        return ax.twinx(), ax.inset_axes((0.75, 0.05, 0.23, 0.4)) if with_side else None
    widths = (3, 1) if with_side else (1,)
    grid = place.subgridspec(2, len(widths), height_ratios=(3, 2), width_ratios=widths)
    ax.set_subplotspec(grid[0, 0])
    ax.tick_params(labelbottom=False)
    lower = ax.figure.add_subplot(grid[1, 0], sharex=ax)
    side = ax.figure.add_subplot(grid[0, 1], sharey=ax) if with_side else None
    for panel in filter(None, (lower, side)):
        panel.spines[["top", "right"]].set_visible(False)
    return lower, side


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
        self.zone = getattr(labels, "tz", None)  # The times themselves are in UTC.
        self.observations: NDArray[Any] = times
        # A change lies half-way between its two observations.
        between = times[:-1] + (times[1:] - times[:-1]) / 2
        self.locations: NDArray[Any] = np.concatenate([times[:1], between, times[-1:]])

    def label(self, ax: "Axes") -> None:
        ax.set_xlabel(self.title)
        if self.observations.dtype.kind == "M":
            dates = import_extra("matplotlib.dates", "plot")
            locator = dates.AutoDateLocator(tz=self.zone)
            ax.xaxis.set_major_locator(locator)
            ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, tz=self.zone))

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
    ax.set_ylabel(name)
    axis.label(ax)


def draw_threshold(ax: "Axes", level: float, name: str) -> None:
    if math.isfinite(level):
        ax.axhline(level, color=CHANGE, linestyle="--", linewidth=1, label=name)
        ax.legend(loc="best", fontsize="small", framealpha=0.8, edgecolor="none")
