"""Where the changes of many series lie: the pictures of Muhsal (2013), chapter 4."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._types import Axes, FloatArray, IntArray
from . import canvas
from .text import literal
from .time_axis import TimeAxis


def _kernels(sample: IntArray, grid: NDArray[Any]) -> tuple[FloatArray, IntArray]:
    """A normal density on the grid around each distinct value, and which one each value has."""
    low, high = np.percentile(sample, [25, 75])
    spread = min(sample.std(), (high - low) / 1.34)
    width = max(0.9 * spread * len(sample) ** -0.2, 1.0, grid[1] - grid[0])  # Silverman (1986).
    centres, which = np.unique(sample, return_inverse=True)
    bells = np.exp(-0.5 * ((grid - centres[:, None]) / width) ** 2)
    return bells / (width * np.sqrt(2 * np.pi)), which


def _density(locations: IntArray, n: int) -> tuple[IntArray, FloatArray]:
    """A grid of locations, and the density there."""
    grid = np.arange(0, n + 1, 1 + n // 600)
    if not len(locations):
        return grid, np.zeros(len(grid))
    bells, which = _kernels(locations, grid)
    return grid, np.bincount(which) @ bells / len(locations)


def _draw_curve(ax: Axes, times: NDArray[Any], heights: FloatArray, floor: float = 0) -> None:
    ax.fill_between(times, floor + heights, floor, color=canvas.PATH, alpha=0.2)
    ax.plot(times, floor + heights, color=canvas.PATH)


def plot_density(ax: Axes | None, labels: Any, n: int, locations: IntArray, title: str) -> Axes:
    ax = canvas.get_axes(ax, (7.0, 3.6))
    axis = TimeAxis(ax, labels, n)
    grid, density = _density(locations, n)
    if len(locations):
        ax.plot(axis.locations[locations], 0 * locations, "|", color=canvas.CHANGE, clip_on=False)
    _draw_curve(ax, axis.locations[grid], density)
    ax.set(ylabel="density of changes", ylim=(0, None))
    axis.label(ax)
    canvas.set_title(ax, title)
    return ax


def plot_densities(
    ax: Axes | None, labels: Any, n: int, channels: dict[str, IntArray], title: str
) -> Axes:
    """One below another, each with an area in proportion to its number of changes."""
    ax = canvas.get_axes(ax, (7.0, 4.8))
    axis = TimeAxis(ax, labels, n)
    curves = [(*_density(locations, n), len(locations)) for locations in channels.values()]
    highest = max(count * density.max() for _, density, count in curves) or 1
    for row, (grid, density, count) in enumerate(curves):
        _draw_curve(ax, axis.locations[grid], 0.95 * count * density / highest, -row)
    step = 1 + len(channels) // 25
    names = list(map(literal, channels))
    ax.set_yticks(-np.arange(len(channels))[::step], names[::step], fontsize="small")
    ax.set_ylabel("channel (changes)")
    axis.label(ax)
    canvas.set_title(ax, title)
    return ax


def plot_duration(
    ax: Axes | None, labels: Any, n: int, onsets: IntArray, durations: IntArray, title: str
) -> Axes:
    ax = canvas.get_axes(ax, (5.5, 4.2))
    axis = TimeAxis(ax, labels, n)
    if len(onsets) > 2:
        margin = n // 20 + 1
        ranges = [np.clip([v.min() - margin, v.max() + margin], 0, n) for v in (onsets, durations)]
        grids = [np.unique(np.linspace(low, high, 120).astype(int)) for low, high in ranges]
        across, up = (bells[which] for bells, which in map(_kernels, (onsets, durations), grids))
        ax.contour(
            axis.locations[grids[0]], grids[1], up.T @ across, 5, colors=canvas.PATH, linewidths=0.9
        )
    ax.plot(axis.locations[onsets], durations, ".", color=canvas.CHANGE, alpha=0.5)
    axis.label(ax)
    ax.set(xlabel=literal(f"onset ({axis.title or 'time'})"), ylabel="duration (observations)")
    canvas.set_title(ax, title)
    return ax
