"""The warnings that breakstat gives."""

import sys
import warnings
from types import FrameType

from ._ambient import AMBIENT


class BreakstatWarning(UserWarning):
    """The result was computed, but it may mislead."""


# In the order of the core's `Drift`.
DRIFT_NAMES = ("", "a trend", "a random walk")
DRIFT_ADVICE = (
    "",
    "The series follows a trend, which a line describes better than steps do. A change found in "
    "it may be only the trend. Remove the trend, or analyse the differences.",
    "The series wanders like a random walk: it has a near unit root (a stochastic trend), or "
    "several large changes. The result may mislead. Analyse the differences. If you looked for one "
    "change, breakstat.segment looks for several.",
)


def warn(message: str) -> None:
    """Warn, naming the first line outside this package as the source."""
    if AMBIENT.get():
        return  # A study would repeat it for every series.
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith("breakstat."):
        frame = frame.f_back
        level += 1
    warnings.warn(message, BreakstatWarning, stacklevel=level)
