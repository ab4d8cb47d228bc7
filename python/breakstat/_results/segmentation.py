"""All changes in the mean of a series."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._input import Series
from .._options.methods import Method, describe_method, with_tuning
from .._plot.changes import plot_segmentation
from .._runtime.backend import core
from .._runtime.extras import import_extra
from .._types import FloatArray, IntArray
from .base import Result, bulky, format_interval, format_label, format_pvalue, hidden
from .cautions import cautions, too_few_resamples

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_MOST_LISTED = 10


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SegmentChange(Result):
    """One change of a `Segmentation`. The fields that `Change` has mean the same here.

    Attributes
    ----------
    pvalue
        The chance that a series without any change shows evidence this strong anywhere, at any of
        the bandwidths. So it is already adjusted for the search.
    interval
        Covers this change with the stated confidence. None if no intervals were asked for.
    simultaneous_interval
        These cover all the changes at once with that confidence.
    """

    location: int
    last_before: Any
    first_after: Any
    jump: float
    mean_before: float
    mean_after: float
    pvalue: float
    interval: tuple[int, int] | None
    simultaneous_interval: tuple[int, int] | None
    interval_labels: tuple[Any, Any] | None

    def _describe(self) -> str:
        where = f"observation {self.location}"
        if self.last_before is not None:
            where = f"{format_label(self.last_before)} ({self.location})"
        text = f"after {where}, jump {self.jump:+.4g}, {format_pvalue(self.pvalue)}"
        if self.interval is None:
            return text
        return f"{text}, interval {format_interval(self.interval, self.interval_labels)}"

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        return "A change in the mean", [("Change", self._describe())]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Segmentation(Result):
    """All changes in the mean. With none found, `locations` and `changes` are empty.

    Attributes
    ----------
    locations
        The number of observations before each change, so `np.split(x, locations)` are the segments.
    changes
        A `SegmentChange` for each.
    statistic, pvalue, threshold
        The largest value of the scan, the p-value for there being no change at all, and the value
        that the scan must exceed at the level `alpha`.
    fitted
        For each observation, the mean of its segment.
    path
        The scan at the locations 0 ... n. With many bandwidths it is their largest score; the
        statistic takes these on a grid, and so can lie below the path's peak. A change is
        judged against its two whole segments, and may stand where the path is low.
    bandwidths, method, null_distribution, alpha, confidence_level
        What was used.
    """

    locations: IntArray
    changes: tuple[SegmentChange, ...]
    statistic: float
    pvalue: float
    threshold: float
    alpha: float
    confidence_level: float | None
    bandwidths: tuple[int, ...]
    method: Method
    fitted: FloatArray = bulky()
    path: FloatArray = bulky()
    null_distribution: FloatArray | None = bulky()
    _series: Series = hidden()
    _cautions: tuple[str, ...] = hidden()
    _records = (("_series", Series),)

    def to_frame(self) -> "pd.DataFrame":
        """A row per change. Where the input has an index, its labels are added."""
        changes = self.changes
        columns: dict[str, Any] = {"location": self.locations}
        if self._series.labels is not None:
            for name in ("last_before", "first_after"):
                columns[name] = [getattr(change, name) for change in changes]
        for name in ("jump", "mean_before", "mean_after", "pvalue"):
            columns[name] = np.array([getattr(change, name) for change in changes])
        for name in ("interval", "simultaneous_interval") if self.confidence_level else ():
            ends = np.array([getattr(change, name) for change in changes], np.int64).reshape(-1, 2)
            for side, column in zip(("low", "high"), ends.T, strict=True):
                columns[f"{name}_{side}"] = column
                if self._series.labels is not None:
                    columns[f"{name}_{side}_label"] = [self._series.label(k - 1) for k in column]
        frame: pd.DataFrame = import_extra("pandas", "frame").DataFrame(columns)
        return frame

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the series with its means and intervals, and below it the scan and its threshold."""
        intervals = [change.interval for change in self.changes if change.interval]
        threshold = self.threshold, f"{100 * self.alpha:g}% threshold"
        return plot_segmentation(
            ax, self._series, self.locations, intervals, self.path, threshold, self._headline()
        )

    def _headline(self) -> str:
        count = len(self.changes)
        if count == 0 and self.pvalue <= self.alpha:
            return "The mean seems to vary, but no single change stands out"
        return f"{count or 'No'} change{'s' * (count > 1)} at the {100 * self.alpha:g}% level"

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        rows = [("Result", f"{self._headline().lower()} ({format_pvalue(self.pvalue)})")]
        listed = self.changes[:_MOST_LISTED]
        rows += [(f"Change {j}", change._describe()) for j, change in enumerate(listed, 1)]
        if len(self.changes) > len(listed):
            rows.append(("", f"and {len(self.changes) - len(listed)} more; see to_frame()"))
        notes = self._cautions
        if self.changes and self.confidence_level:
            notes += too_few_resamples(self.null_distribution, 1 - self.confidence_level)
            rows.append(("Intervals", f"{100 * self.confidence_level:g}%, for each change alone"))
        first, *others = self.bandwidths
        widths = f"bandwidths {first} to {others[-1]}" if others else f"bandwidth {first}"
        rows.append(("Method", f"{widths}; {describe_method(self.method, self.null_distribution)}"))
        title = f"Changes in the mean of {len(self.fitted)} observations"
        return title, rows + [("Caution", text) for text in notes]


def _build_change(found: core.SegmentOutcome, j: int, series: Series) -> SegmentChange:
    k, (before, after) = found.locations.item(j), found.means[j : j + 2].tolist()
    ends = found.intervals[j].tolist() if found.intervals.size else None
    return SegmentChange(
        location=int(series.location(k)),
        last_before=series.last_before(k),
        first_after=series.first_after(k),
        jump=after - before,
        mean_before=before,
        mean_after=after,
        pvalue=found.pvalues.item(j),
        interval=series.interval(*ends) if ends else None,
        simultaneous_interval=series.interval(*found.simultaneous_intervals[j]) if ends else None,
        interval_labels=series.interval_labels(*ends) if ends else None,
    )


def build_segmentation(
    method: Method, alpha: float, level: float | None, found: core.SegmentOutcome, series: Series
) -> Segmentation:
    locations = series.location(found.locations)
    return Segmentation(
        locations=locations,
        changes=tuple(_build_change(found, j, series) for j in range(len(locations))),
        statistic=found.statistic,
        pvalue=found.pvalue,
        threshold=found.threshold,
        alpha=alpha,
        confidence_level=level,
        bandwidths=tuple(found.bandwidths.tolist()),
        method=with_tuning(method, found.tuning),
        fitted=np.repeat(found.means, np.diff(locations, prepend=0, append=len(series.values))),
        path=series.spread(found.path),
        null_distribution=found.null_distribution if found.null_distribution.size else None,
        _series=series,
        _cautions=cautions(found, series.shape[0], len(locations) > 0),
    )
