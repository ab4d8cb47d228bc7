"""A series with what was fitted to its segments."""

import itertools
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._input import Series
from .._types import Axes, FloatArray
from .canvas import DATA, FIT, PATH, draw_band, draw_series
from .text import literal
from .time_axis import TimeAxis

Drawer: TypeAlias = Callable[[Axes, TimeAxis, Series, ArrayLike], None]
"""Draws a series that changes at these locations."""

_MOST_CHANNELS = 12


def _segments(series: Series, locations: ArrayLike) -> list[slice]:
    edges = [0, *np.asarray(locations, int).tolist(), len(series.values)]
    return list(itertools.starmap(slice, itertools.pairwise(edges)))


def draw_means(ax: Axes, axis: TimeAxis, series: Series, locations: ArrayLike) -> None:
    edges = np.concatenate([[0], locations, [len(series.values)]]).astype(int)
    means = [np.nanmean(part) for part in np.split(series.values, edges[1:-1])]
    ends = axis.locations[edges]
    ax.plot(
        ends, [*means, means[-1]], color=FIT, linewidth=1.8, drawstyle="steps-post", label="fit"
    )


def _broken_at(locations: ArrayLike, times: NDArray[Any], values: NDArray[Any]) -> tuple[Any, Any]:
    """A curve with a gap at each location."""
    at = np.asarray(locations, dtype=np.int64)
    return np.insert(times, at, times[at]), np.insert(values, at, np.nan)


def draw_lines(ax: Axes, axis: TimeAxis, lines: NDArray[Any], locations: ArrayLike) -> None:
    curve = _broken_at(locations, axis.observations, lines)
    ax.plot(*curve, color=FIT, linewidth=1.8, zorder=3, label="fit")


def draw_fit(ax: Axes, axis: TimeAxis, fitted: NDArray[Any], locations: ArrayLike) -> None:
    """The whole fit, with the season and the regressors. It lets the series show through."""
    curve = _broken_at(locations, axis.observations, fitted)
    ax.plot(*curve, color=PATH, linewidth=1, alpha=0.7, label="whole fit")


def draw_mean_fit(
    ax: Axes,
    axis: TimeAxis,
    series: Series,
    locations: ArrayLike,
    breaks: ArrayLike,
    lines: FloatArray | None,
    whole: FloatArray | None,
    band: FloatArray | None,
) -> None:
    """`lines` do not meet at `breaks`, and without them come the means. `whole` has the season."""
    draw_series(ax, axis, series)
    if whole is not None:
        draw_fit(ax, axis, whole, breaks)
    if lines is None:
        draw_means(ax, axis, series, locations)
    else:
        draw_lines(ax, axis, lines, breaks)
    if band is not None and np.isfinite(band).all():
        (times, low), (_, high) = (_broken_at(breaks, axis.observations, edge) for edge in band.T)
        draw_band(ax, times, low, high, "confidence band")


def draw_outline(
    ax: Axes,
    axis: TimeAxis,
    series: Series,
    locations: ArrayLike,
    turns: ArrayLike,
    lines: FloatArray,
    whole: FloatArray | None,
) -> None:
    """Dashed, as it is no finding. `whole` has the season."""
    draw_series(ax, axis, series)
    if whole is not None:
        draw_fit(ax, axis, whole, turns)
    curve = _broken_at(turns, axis.observations, lines)
    ax.plot(*curve, color=FIT, linewidth=1.6, dashes=(4, 1), zorder=3, label="outline")


def draw_spreads(
    ax: Axes, axis: TimeAxis, series: Series, locations: ArrayLike, fitted: FloatArray
) -> None:
    """A band of two standard deviations around the mean."""
    draw_series(ax, axis, series)
    for part in _segments(series, locations):
        mean, reach = fitted[part], 2 * np.nanstd(series.values[part] - fitted[part])
        times = axis.observations[part]
        ax.fill_between(times, mean - reach, mean + reach, color=PATH, alpha=0.18, linewidth=0)
    draw_fit(ax, axis, fitted, locations)
    ax.set_ylabel("value, ± 2 spreads")


def draw_quantiles(ax: Axes, axis: TimeAxis, series: Series, locations: ArrayLike) -> None:
    """The median of each segment, and the ranges that hold half and nine tenths of its values."""
    draw_series(ax, axis, series)
    for part in _segments(series, locations):
        ends = axis.locations[[part.start, part.stop]]
        points = np.nanpercentile(series.values[part], [5, 25, 50, 75, 95])
        for low, high in (points[[0, 4]], points[[1, 3]]):
            ax.fill_between(ends, low, high, color=PATH, alpha=0.22, linewidth=0, zorder=2)
        ax.plot(ends, points[[2, 2]], color=FIT, linewidth=1.8)
    ax.set_ylabel("value, middle 50% and 90%")


def draw_notes(
    ax: Axes, axis: TimeAxis, series: Series, locations: ArrayLike, notes: list[str]
) -> None:
    """A line of text above each segment that has room for it."""
    draw_series(ax, axis, series)
    ax.margins(y=0.15)
    for part, note in zip(_segments(series, locations), notes, strict=True):
        if (part.stop - part.start) / len(series.values) > 0.011 * len(note):
            place = axis.locations[(part.start + part.stop) // 2], 0.98
            where = ("data", "axes fraction")
            ax.annotate(note, place, xycoords=where, ha="center", va="top", color=FIT, size="small")


def draw_channels(
    ax: Axes,
    axis: TimeAxis,
    series: Series,
    locations: ArrayLike,
    shares: list[float] | None = None,
    fitted: FloatArray | None = None,
) -> None:
    """One trace below another, each scaled to its own range.

    With `shares` only the largest are drawn, each with its fit or else its means.
    """
    count = series.values.shape[1]
    shown = np.arange(count)
    if shares is not None:
        shown = np.sort(np.argsort(np.negative(shares), kind="stable")[:_MOST_CHANNELS])
    values = series.values[:, shown]
    centre = np.nanmean(values, axis=0)
    reach = np.nanmax(np.abs(values - centre), axis=0)
    heights = -np.arange(len(shown))

    def traces(columns: FloatArray) -> FloatArray:
        return np.asarray(heights + 0.6 * (columns - centre) / np.where(reach > 0, reach, 1))

    ax.plot(axis.observations, traces(values), color=DATA, linewidth=0.7)
    for part in _segments(series, locations) if shares is not None else ():
        means = np.broadcast_to(np.nanmean(values[part], axis=0), values[part].shape)
        levels = means if fitted is None else fitted[part, shown]
        ax.plot(axis.observations[part], traces(levels), color=FIT, linewidth=1.2)
    named = slice(None, None, 1 + len(shown) // 13)
    names = [literal(series.channel_name(c)) for c in shown[named].tolist()]
    ax.set_yticks(heights[named], names, fontsize="small")
    if len(shown) < count:
        ax.set_ylabel(f"{len(shown)} of {count} channels")
