"""The warnings that breakstat gives."""

import sys
import warnings
from types import FrameType

from .ambient import AMBIENT


class BreakstatWarning(UserWarning):
    """The result was computed, but it may mislead."""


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
