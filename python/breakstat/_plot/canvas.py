"""Axes, titles and the marks that all plots share."""

import math
import textwrap
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._input import Series
from .._runtime.extras import import_extra
from .._types import Axes
from .text import literal
from .time_axis import TimeAxis

DATA, FIT, CHANGE, PATH = "#8a949e", "#1b3a5c", "#c8452d", "#2a7ab0"
_LETTER_WIDTH, _LINE_HEIGHT = 0.6, 1.2  # In font sizes, for matplotlib's default font.
_SHORTEST_LINE = 12
_LEGEND_SIZE, _KEY_WIDTH = 8, 4  # In points, and in letters.


def get_axes(ax: Axes | None, size: tuple[float, float] = (6.0, 4.0)) -> Axes:
    if ax is None:
        _, ax = import_extra("matplotlib.pyplot", "plot").subplots(
            figsize=size, layout="constrained"
        )
        ax.spines[["top", "right"]].set_visible(False)
    return ax


def _twins(ax: Axes) -> list[Axes]:
    """`ax`, and the axes that lie on top of it, such as pandas's `secondary_y`."""
    shared = ax.get_shared_x_axes().get_siblings(ax)
    return [other for other in shared if other.bbox.bounds == ax.bbox.bounds]


def add_panels(ax: Axes, with_side: bool = False) -> tuple[Axes, Axes | None]:
    """Share the place of `ax` with a panel below it, and perhaps one at its side."""
    place = ax.get_subplotspec()
    if place is None:
        return ax.twinx(), ax.inset_axes((0.75, 0.05, 0.23, 0.4)) if with_side else None
    widths = (3, 1) if with_side else (1,)
    grid = place.subgridspec(2, len(widths), height_ratios=(3, 2), width_ratios=widths)
    for twin in _twins(ax):
        twin.set_subplotspec(grid[0, 0])
        twin.tick_params(which="both", labelbottom=False)
        twin.set_xlabel("")
    lower = ax.figure.add_subplot(grid[1, 0], sharex=ax)
    side = ax.figure.add_subplot(grid[0, 1], sharey=ax) if with_side else None
    for panel in filter(None, (lower, side)):
        panel.spines[["top", "right"]].set_visible(False)
    ax.figure.sca(ax)  # What pyplot or pandas draws next belongs with the series.
    return lower, side


def stack_panels(ax: Axes, count: int) -> list[Axes]:
    """Share the place of `ax` with further panels below it."""
    place = ax.get_subplotspec()
    if place is None:
        return [ax, *(ax.twinx() for _ in range(count - 1))]
    grid = place.subgridspec(count, 1)
    ax.set_subplotspec(grid[0])
    panels = [ax, *(ax.figure.add_subplot(grid[row], sharex=ax) for row in range(1, count))]
    for panel in panels:
        panel.spines[["top", "right"]].set_visible(False)
        panel.tick_params(which="both", labelbottom=panel is panels[-1])
    return panels


def set_title(ax: Axes, text: str, side: Axes | None = None) -> None:
    """Break the title to the width of its axes; matplotlib's `wrap` knows only the figure's."""
    title = ax.set_title(text, fontsize="medium")
    size = float(title.get_fontsize()) * ax.figure.dpi / 72
    letters = max(int(ax.bbox.width / (_LETTER_WIDTH * size)), _SHORTEST_LINE)
    glued = text.replace(" = ", "\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}")
    lines = textwrap.wrap(glued, letters, break_long_words=False, break_on_hyphens=False)
    title.set_text(literal("\n".join(lines).replace("\N{NO-BREAK SPACE}", " ")))
    if len(lines) > 1 and ax.figure.figure.get_layout_engine() is None:
        # Nothing else will make room for the further lines.
        share = min((len(lines) - 1) * _LINE_HEIGHT * size / ax.bbox.height, 0.5)
        for panel in filter(None, [*_twins(ax), side]):
            panel.set_position(panel.get_position().shrunk(1, 1 - share))
            panel.set_in_layout(True)  # `set_position` would hide it from a later `tight_layout`.


def add_note(ax: Axes, text: str) -> None:
    legend = ax.legend([], [], title=text, title_fontsize=_LEGEND_SIZE, edgecolor="none")
    legend.set_in_layout(False)


def curve(
    axis: TimeAxis, series: Series, values: NDArray[Any], breaks: ArrayLike = ()
) -> tuple[NDArray[Any], NDArray[Any]]:
    """The points of a line that stops at these locations, and where the series has no data."""
    starts, ends = series.gaps()
    shown = np.array(values, np.float64)
    for start, end in zip(starts, ends, strict=True):
        shown[start:end] = np.nan
    at = np.union1d(np.asarray(breaks, np.int64), ends[1:-1])
    times = axis.observations
    return np.insert(times, at, times[at]), np.insert(shown, at, np.nan, axis=0)


def name_values(ax: Axes, series: Series, remark: str = "") -> None:
    ax.set_ylabel(literal(series.name or "value") + remark)


def draw_series(ax: Axes, axis: TimeAxis, series: Series) -> None:
    ax.plot(*curve(axis, series, series.values), color=DATA, linewidth=0.9, label="series")
    name_values(ax, series)


def use_log_scale(ax: Axes, offset: float = 0) -> None:
    """With an offset for zeros, it is linear below that. The ticks are plain numbers."""
    ticker = import_extra("matplotlib.ticker", "plot")
    if offset:
        ax.set_yscale("symlog", linthresh=offset, linscale=0.5)
    else:
        ax.set_yscale("log")
    low, high = ax.dataLim.intervaly
    span = (high + offset) / (low + offset)
    # The usual ticks, at the powers of ten, would be too few.
    if 0 < span < 4:
        ax.yaxis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 5, 10]))
    elif 0 < span < 300 and not offset:
        ax.yaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    ax.yaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_minor_locator(ticker.NullLocator())


def draw_change(
    ax: Axes, axis: TimeAxis, location: int, significant: bool = True, name: str = ""
) -> None:
    style = "-" if significant else ":"
    ax.axvline(axis.locations[location], color=CHANGE, linewidth=1.1, linestyle=style, label=name)


def draw_band(ax: Axes, times: Any, low: Any, high: Any, name: str, color: str = FIT) -> None:
    ax.fill_between(times, low, high, color=color, alpha=0.2, linewidth=0, zorder=2, label=name)


def add_legend(ax: Axes) -> None:
    """Each name once, in a strip that the data leave free."""
    handles, names = ax.get_legend_handles_labels()
    entries = dict(zip(names, handles, strict=True))
    letters = sum(map(len, entries)) + _KEY_WIDTH * len(entries)
    size = _LEGEND_SIZE * ax.figure.dpi / 72
    rows = math.ceil(letters * _LETTER_WIDTH * size / ax.bbox.width)
    share = min((rows + 0.7) * 1.3 * size / ax.bbox.height, 0.4)
    scale = ax.yaxis.get_transform()
    low, high = scale.transform(np.array(ax.get_ylim())).tolist()
    if ax.get_autoscaley_on() and math.isfinite(high - low):
        ends = np.array([low, high + (high - low) * share / (1 - share)])
        ax.set_ylim(*scale.inverted().transform(ends), auto=None)
    columns = math.ceil(len(entries) / rows)
    legend = ax.legend(
        entries.values(),
        entries,
        loc="upper left",
        ncols=columns,
        fontsize=_LEGEND_SIZE,
        framealpha=0.8,
        edgecolor="none",
        columnspacing=1,
        handlelength=1.5,
        handletextpad=0.5,
    )
    legend.set_in_layout(False)


def draw_path(ax: Axes, axis: TimeAxis, path: NDArray[Any], name: str) -> None:
    ax.plot(axis.locations, path, color=PATH, linewidth=1.1)
    ax.set_ylabel(name)
    axis.label(ax)


def draw_threshold(ax: Axes, level: float, name: str) -> None:
    if math.isfinite(level):
        ax.axhline(level, color=CHANGE, linestyle="--", linewidth=1, label=name)
        legend = ax.legend(loc="best", fontsize="small", framealpha=0.8, edgecolor="none")
        legend.set_in_layout(False)  # Making room for it would squeeze a small panel to nothing.
