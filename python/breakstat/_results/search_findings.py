"""What a segmentation holds, and the words that its report and its plot share."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from .._input import Series
from .._options.methods import Method
from .._types import FloatArray, IntArray
from .background import (
    without_season,
)
from .base import bulky, hidden
from .effects import Bounds
from .local_variance import ScanResult
from .outline import Episode, Outliers, Outline
from .segments import (
    Segment,
    SegmentChange,
)

_RIVALS = {
    "trend": "a trend fits",
    "bends": "lines that bend fit",
    "steps": "plain steps fit",
    "wanders": "a {} that wanders fits",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SearchFindings(ScanResult):
    """The fields of a `Segmentation`, whose docstring explains them."""

    verdict: Literal["changes", "trend", "wanders", "steady"]
    rival: Literal["trend", "bends", "steps", "wanders"] | None = None
    locations: IntArray
    changes: tuple[SegmentChange, ...]
    segments: tuple[Segment, ...]
    outline: Outline = bulky()
    outliers: Outliers
    episodes: tuple[Episode, ...] = ()
    changes_in: str = "mean"
    order: int | None = None
    trend: str
    period: float | tuple[float, ...] | None
    transform: str = "none"
    offset: float = 0.0
    scores: str | None = None
    weights: FloatArray | None = bulky(None)
    smoothing: int | None = None
    coefficients: dict[Any, float] | None
    coefficient_intervals: dict[Any, Bounds] | None = None
    statistic: float
    pvalue: float
    trend_pvalue: float = math.nan
    threshold: float
    alpha: float
    confidence_level: float | None
    bandwidths: tuple[int, ...]
    method: Method
    fitted: FloatArray = bulky()
    seasonal: FloatArray = bulky()
    path: FloatArray = bulky()
    null_distribution: FloatArray | None = bulky()
    _cautions: tuple[str, ...] = hidden()
    _background: str = hidden("")
    _filtered_out: int = hidden(0)
    _is_counted: bool = hidden(False)
    """Whether the user gave the number of changes."""
    _records = (("_series", Series),)

    @property
    def residuals(self) -> FloatArray:
        """Each observation less the fit."""
        with np.errstate(over="ignore"):
            return self._series.values - self.fitted

    @property
    def adjusted(self) -> FloatArray:
        """The series without its season, which under `transform="log"` is divided out."""
        return without_season(
            self._series.values, self.fitted, self.seasonal, self.transform, self.offset
        )

    def _mover(self) -> str:
        names = {"mean": "level", "coefficients": "regression"}
        return names.get(self.changes_in, self.changes_in.replace("-and-", " or "))

    def _headline(self) -> str:
        count, level = len(self.changes), f"the {100 * self.alpha:g}% level"
        changes, mover = f"{count} change{'s' * (count != 1)}", self._mover()
        slope = np.ravel(self.segments[0].slope)
        drifts = self.changes_in == "mean" and len(slope) == 1 and slope[0] and not count
        course = (" upwards" if slope[0] > 0 else " downwards") if drifts else ""
        headline = {
            "changes": f"{changes} at {level}" if count else "Changes, but none passes the filters",
            "trend": f"A trend in the {mover}, without a clear break",
            "wanders": f"The {mover} wanders{course}, but no single change stands out",
            "steady": f"Steady: no change {f'in the {mover} ' * (mover != 'level')}at {level}",
        }[self.verdict]
        if not self._is_counted:
            return headline
        passed = sum(change.pvalue <= self.alpha for change in self.changes)
        best = f"best fit with {changes}, of which {passed} pass{'es' * (passed == 1)} {level}"
        if self.verdict == "changes":
            return f"The {best}" if passed else f"Changes that this fit misses; the {best}"
        return f"{headline}; the {best}"

    def _doubt(self) -> str:
        return f"{_RIVALS[self.rival].format(self._mover())} about as well" if self.rival else ""
