"""A series with what was fitted to its segments."""

import itertools
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._input import Series
from .._types import Axes, FloatArray
from .canvas import DATA, FIT, PATH, curve, draw_band, draw_series, name_values
from .text import literal
from .time_axis import TimeAxis

Drawer: TypeAlias = Callable[[Axes, TimeAxis, Series, ArrayLike], None]
"""Draws a series that changes at these locations."""

_MOST_CHANNELS = 12


def _segments(series: Series, locations: ArrayLike) -> list[slice]:
    edges = [0, *np.asarray(locations, int).tolist(), len(series.values)]
    return list(itertools.starmap(slice, itertools.pairwise(edges)))


def _each_segment(series: Series, locations: ArrayLike, summary: Callable[[Any], Any]) -> Any:
    """For each row, the summary of the values of its segment."""
    parts = np.split(series.values, np.asarray(locations, int))
    return np.repeat([summary(part) for part in parts], list(map(len, parts)), axis=0)


def _means(series: Series, locations: ArrayLike) -> Any:
    return _each_segment(series, locations, partial(np.nanmean, axis=0))


def draw_means(ax: Axes, axis: TimeAxis, series: Series, locations: ArrayLike) -> None:
    draw_lines(ax, axis, series, _means(series, locations), locations)


def draw_lines(
    ax: Axes, axis: TimeAxis, series: Series, lines: FloatArray, breaks: ArrayLike
) -> None:
    ax.plot(*curve(axis, series, lines, breaks), color=FIT, linewidth=1.8, zorder=3, label="fit")


def draw_fit(
    ax: Axes, axis: TimeAxis, series: Series, fitted: FloatArray, breaks: ArrayLike
) -> None:
    """The whole fit, with the season and the regressors. It lets the series show through."""
    points = curve(axis, series, fitted, breaks)
    ax.plot(*points, color=PATH, linewidth=1, alpha=0.7, label="whole fit")


def draw_mean_fit(
    ax: Axes,
    axis: TimeAxis,
    series: Series,
    locations: ArrayLike,
    breaks: ArrayLike,
    lines: FloatArray,
    whole: FloatArray | None,
    band: FloatArray | None,
) -> None:
    """`lines` do not meet at `breaks`. `whole` has the season."""
    draw_series(ax, axis, series)
    if whole is not None:
        draw_fit(ax, axis, series, whole, breaks)
    draw_lines(ax, axis, series, lines, breaks)
    if band is not None and np.isfinite(band).all():
        times, edges = curve(axis, series, band, breaks)
        draw_band(ax, times, edges[:, 0], edges[:, 1], "confidence band")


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
        draw_fit(ax, axis, series, whole, turns)
    points = curve(axis, series, lines, turns)
    ax.plot(*points, color=FIT, linewidth=1.6, dashes=(4, 1), zorder=3, label="outline")


def draw_spreads(
    ax: Axes, axis: TimeAxis, series: Series, locations: ArrayLike, fitted: FloatArray
) -> None:
    """A band of two standard deviations around the mean."""
    draw_series(ax, axis, series)
    reach = 2 * _each_segment(replace(series, values=series.values - fitted), locations, np.nanstd)
    times, edges = curve(axis, series, np.column_stack([fitted - reach, fitted + reach]), locations)
    ax.fill_between(times, *edges.T, color=PATH, alpha=0.18, linewidth=0)
    draw_fit(ax, axis, series, fitted, locations)
    name_values(ax, series, ", ± 2 spreads")


def draw_quantiles(ax: Axes, axis: TimeAxis, series: Series, locations: ArrayLike) -> None:
    """The median of each segment, and the ranges that hold half and nine tenths of its values."""
    draw_series(ax, axis, series)
    quantiles = _each_segment(series, locations, partial(np.nanpercentile, q=[5, 25, 50, 75, 95]))
    times, points = curve(axis, series, quantiles, locations)
    for low, high in (points.T[[0, 4]], points.T[[1, 3]]):
        ax.fill_between(times, low, high, color=PATH, alpha=0.22, linewidth=0, zorder=2)
    ax.plot(times, points[:, 2], color=FIT, linewidth=1.8)
    name_values(ax, series, ", middle 50% and 90%")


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

    ax.plot(*curve(axis, series, traces(values)), color=DATA, linewidth=0.7)
    if shares is not None:
        levels = (_means(series, locations) if fitted is None else fitted)[:, shown]
        ax.plot(*curve(axis, series, traces(levels), locations), color=FIT, linewidth=1.2)
    named = slice(None, None, 1 + len(shown) // 13)
    names = [literal(series.channel_name(c)) for c in shown[named].tolist()]
    ax.set_yticks(heights[named], names, fontsize="small")
    if len(shown) < count:
        ax.set_ylabel(f"{len(shown)} of {count} channels")
