"""The picture of an interrupted time series."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._input import Series
from .._types import Axes, FloatArray, IntArray
from . import canvas
from .fits import draw_lines
from .time_axis import TimeAxis

FAR_BEYOND = 100
"""As a factor on the largest value."""


class Courses(NamedTuple):
    values: FloatArray
    fitted: FloatArray
    counterfactual: FloatArray
    low: FloatArray
    high: FloatArray


def plot_intervention(
    ax: Axes | None,
    series: Series,
    courses: Courses,
    dates: IntArray,
    ends: list[int],
    title: str,
    band: str | None,
    transform: str,
) -> Axes:
    """Without a name for the `band` it has no legend."""
    ax = canvas.get_axes(ax, (8.0, 3.8))
    axis = TimeAxis(ax, series.labels, len(series.values))
    canvas.draw_series(ax, axis, replace(series, values=courses.values))
    draw_lines(ax, axis, series, courses.fitted, [*dates, *ends])
    bottom, top = ax.dataLim.intervaly
    expected = np.column_stack([courses.counterfactual, courses.low, courses.high])
    expected[: dates[0] - 1] = np.nan
    times, points = canvas.curve(axis, series, expected)
    without, low, high = points.T
    ax.plot(times, without, color=canvas.PATH, dashes=(4, 1), label="without the intervention")
    canvas.draw_band(ax, times, low, high, band or "", canvas.PATH)
    for date in dates:
        canvas.draw_change(ax, axis, date, name="intervention")
    for end in ends:
        canvas.draw_change(ax, axis, end, False, "its end")
    # A trend that is carried on can leave the data so far behind that they would not be seen.
    reach = [bottom - 2 * (top - bottom), top + 2 * (top - bottom)]
    if transform == "log" and np.nanmin(series.values) > 0:
        canvas.use_log_scale(ax)
        reach = [bottom / FAR_BEYOND, top * FAR_BEYOND]
    ax.dataLim.intervaly = np.clip(ax.dataLim.intervaly, *reach)
    ax.autoscale_view()
    if band:
        canvas.add_legend(ax)
    canvas.set_title(ax, title)
    axis.label(ax)
    return ax
