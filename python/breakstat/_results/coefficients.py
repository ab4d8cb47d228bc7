"""What results share whose coefficients change."""

from collections.abc import Iterable, Sequence
from typing import Any

from .._input import Series
from .._plot.coefficients import MOST_PANELS, plot_courses
from .._types import Axes
from .background import show_name
from .base import table_row
from .effects import Bounds, show

_MOST_LISTED = 20

Coefficients = tuple[dict[Any, float], dict[Any, Bounds] | None]
"""Those of one segment by their names, and their intervals if there are any."""


def compare_coefficients(before: Coefficients, after: Coefficients) -> list[str]:
    """The rows of a table."""

    def text(side: Coefficients, name: Any) -> str:
        value, intervals = side[0][name], side[1] or {}
        return "unknown" if value != value else show(value, ".4g", intervals.get(name))

    names = list(before[0])
    rows = [table_row(show_name(n), text(before, n), text(after, n)) for n in names[:_MOST_LISTED]]
    rest = [f"and {len(names) - len(rows)} more"] if names[_MOST_LISTED:] else []
    return [table_row("", "before", "after"), *rows, *rest]


def plot_coefficients(
    ax: Axes | None,
    series: Series,
    locations: Sequence[int],
    segments: Sequence[Coefficients],
    names: Iterable[Any] | None,
    level: float | None,
    word: str = "coefficients",
) -> Axes:
    known = list(segments[0][0])
    chosen = (
        known[:MOST_PANELS] if names is None else [names] if isinstance(names, str) else [*names]
    )
    if not 0 < len(chosen) <= MOST_PANELS or any(name not in known for name in chosen):
        raise ValueError(f"names={names!r} must list 1 to {MOST_PANELS} of {known}.")
    courses = {
        show_name(name): [(own[name], (intervals or {}).get(name)) for own, intervals in segments]
        for name in chosen
    }
    title = (
        word.capitalize() if len(chosen) == len(known) else f"{len(chosen)} of {len(known)} {word}"
    )
    title += f", with {100 * level:g}% intervals" if level and segments[0][1] else ""
    return plot_courses(ax, series, locations, dict(courses), title)
