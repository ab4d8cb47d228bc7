"""Pictures that check what a procedure assumed of the noise."""

import numpy as np

from .._input import Series
from .._types import Axes, FloatArray
from . import canvas
from .text import add_legend, legend_entry
from .time_axis import TimeAxis

_MOST_NAMED = 10


def plot_variance(ax: Axes | None, series: Series, path: FloatArray, title: str) -> Axes:
    ax = canvas.get_axes(ax, (8.0, 4.8))
    lower, _ = canvas.add_panels(ax)
    axis = TimeAxis(ax, series.labels, len(series.values))
    canvas.draw_series(ax, axis, series)
    canvas.draw_path(lower, axis, path, "variance")
    lower.set_ylim(bottom=0)
    canvas.set_title(ax, title)
    return ax


def plot_autocorrelations(
    ax: Axes | None, channels: dict[str, FloatArray], count: int, title: str
) -> Axes:
    """Each channel has the lags from 1 on, which come from `count` values."""
    ax = canvas.get_axes(ax, (7.0, 3.6))
    bound = 1.96 / np.sqrt(count)
    ax.axhspan(-bound, bound, color=canvas.DATA, alpha=0.2, linewidth=0, label="95% if independent")
    ax.axhline(0, color=canvas.DATA, linewidth=0.8)
    is_named = 1 < len(channels) <= _MOST_NAMED
    for c, (name, values) in enumerate(channels.items()):
        lags = np.arange(1, len(values) + 1) + 0.7 * ((c + 0.5) / len(channels) - 0.5)
        colour = f"C{c}" if is_named else canvas.PATH
        ax.vlines(lags, 0, values, color=colour, linewidth=1)
        ax.plot(lags, values, ".", color=colour, label=legend_entry(name) if is_named else None)
    ax.set(xlabel="lag", ylabel="autocorrelation")
    ax.locator_params("x", integer=True)
    ax.margins(y=0.25)
    add_legend(ax, ncols=6).set_in_layout(False)
    canvas.set_title(ax, title)
    return ax
