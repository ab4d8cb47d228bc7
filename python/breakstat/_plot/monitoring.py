"""The picture of a monitor."""

from typing import Any, NamedTuple

from .._types import Axes, FloatArray
from . import canvas
from .time_axis import TimeAxis


class Course(NamedTuple):
    """For each row."""

    values: FloatArray
    expected: FloatArray
    evidence: FloatArray
    labels: Any


def plot_monitor(
    ax: Axes | None,
    course: Course,
    history: int,
    threshold: float,
    alarm: tuple[int, int] | None,
    title: str,
) -> Axes:
    """`alarm` has the location of the change, and the values seen when it was raised."""
    ax = canvas.get_axes(ax, (8.0, 4.8))
    lower, _ = canvas.add_panels(ax)
    axis = TimeAxis(ax, course.labels, len(course.values))
    times = axis.observations
    for panel in (ax, lower):
        panel.axvspan(times[0], axis.locations[history], color=canvas.DATA, alpha=0.12, lw=0)
    ax.plot(times[:history], course.values[:history], color=canvas.DATA, lw=0.9, label="history")
    later = slice(history - 1, None)
    ax.plot(times[later], course.values[later], color=canvas.PATH, lw=0.9, label="new values")
    ax.plot(times, course.expected, color=canvas.FIT, lw=1.1, label="expected")
    lower.plot(times, course.evidence, color=canvas.PATH, lw=1.1)
    if alarm is not None:
        location, last = alarm[0], alarm[1] - 1
        for panel, path in ((ax, course.values), (lower, course.evidence)):
            canvas.draw_change(panel, axis, location)
            panel.plot(times[last], path[last], "o", color=canvas.CHANGE, label="alarm")
    ax.legend(fontsize="small", framealpha=0.8, edgecolor="none", ncols=2).set_in_layout(False)
    ax.set_ylabel("value")
    lower.set_ylabel("evidence")
    axis.label(lower)
    canvas.draw_threshold(lower, threshold, "threshold")
    canvas.set_title(ax, title)
    return ax
