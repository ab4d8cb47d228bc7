"""The coefficients of a regression over time."""

import itertools
from collections.abc import Sequence
from typing import Any

from .._input import Series
from .._types import Axes
from . import canvas
from .text import literal
from .time_axis import TimeAxis

MOST_PANELS = 8

Course = Sequence[tuple[float, tuple[float, float] | None]]
"""For each segment, an estimate and its interval."""


def plot_courses(
    ax: Axes | None,
    series: Series,
    locations: Sequence[int],
    courses: dict[Any, Course],
    title: str,
) -> Axes:
    """A panel for each, of which `ax` becomes the first."""
    ax = canvas.get_axes(ax, (8.0, 1.2 + 1.4 * len(courses)))
    panels = canvas.stack_panels(ax, len(courses))
    axis = TimeAxis(ax, series.labels, len(series.values))
    edges = [0, *locations, len(series.values)]
    for panel, (name, course) in zip(panels, courses.items(), strict=True):
        for ends, (value, bounds) in zip(itertools.pairwise(edges), course, strict=True):
            times = axis.locations[list(ends)]
            panel.plot(times, [value, value], color=canvas.FIT, linewidth=1.8)
            if bounds is not None:
                canvas.draw_band(panel, times, *bounds, "")
        for location in locations:
            canvas.draw_change(panel, axis, location)
        panel.axhline(0, color=canvas.DATA, linewidth=0.6)
        panel.set_ylabel(literal(name))
    axis.label(panels[-1])
    canvas.set_title(ax, title)
    return ax
