"""The picture of an interrupted time series."""

from typing import Any, NamedTuple

from .._input import Series
from .._types import Axes, FloatArray, IntArray
from . import canvas
from .fits import draw_lines
from .time_axis import TimeAxis


class Courses(NamedTuple):
    values: FloatArray
    fitted: FloatArray
    counterfactual: FloatArray
    low: FloatArray
    high: FloatArray


def plot_intervention(
    ax: Axes | None, labels: Any, courses: Courses, dates: IntArray, title: str, band: str | None
) -> Axes:
    """Without a name for the `band` it has no legend."""
    ax = canvas.get_axes(ax, (8.0, 3.8))
    axis = TimeAxis(ax, labels, len(courses.values))
    canvas.draw_series(ax, axis, Series(courses.values))
    draw_lines(ax, axis, courses.fitted, dates)
    after = slice(dates[0] - 1, None)
    times, _, without, low, high = (column[after] for column in (axis.observations, *courses[1:]))
    ax.plot(times, without, color=canvas.PATH, dashes=(4, 1), label="without the intervention")
    canvas.draw_band(ax, times, low, high, band or "", canvas.PATH)
    for date in dates:
        canvas.draw_change(ax, axis, date, name="intervention")
    if band:
        canvas.add_legend(ax)
    canvas.set_title(ax, title)
    axis.label(ax)
    return ax
