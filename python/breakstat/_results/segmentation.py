"""All changes of a series."""

import itertools
import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._input import Series
from .._options.methods import Method, describe_method, with_tuning
from .._options.mosum import LocalWindows
from .._plot.changes import Fit, plot_segmentation
from .._runtime.backend import core
from .._runtime.extras import import_extra
from .._types import FloatArray, IntArray
from .background import (
    compare_coefficients,
    describe_background,
    describe_slope,
    list_briefly,
    name_coefficients,
    period_of,
)
from .base import bulky, format_pvalue, hidden
from .cautions import cautions, too_few_resamples
from .local_variance import ScanResult
from .segments import Segment, SegmentChange, build_change, build_segments

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_MOST_LISTED = 10


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Segmentation(ScanResult):
    """All changes of a series. With none found, `locations` and `changes` are empty.

    Attributes
    ----------
    locations
        The number of observations before each change, so `np.split(x, locations)` are the segments.
    changes
        A `SegmentChange` for each.
    segments
        A `Segment` for each stretch between them, with its level and slope.
    trend, period
        What was fitted, as the keywords take it: "none", "steady" or "piecewise"; and None, a
        number, or a tuple.
    coefficients
        The effects of the regressors by their names, if they stay fixed; otherwise None.
    statistic, pvalue, threshold
        The largest value of the scan, the p-value for there being no change at all, and the value
        that the scan must exceed at the level `alpha`.
    fitted, seasonal, residuals
        For each observation: the whole fit, which for plain steps is the mean of its segment; the
        part of it that is the season; and the observation less the fit.
    path
        The scan at the locations 0 ... n. With many bandwidths it is their largest score; the
        statistic takes these on a grid, and so can lie below the path's peak. A change is
        judged against its two whole segments, and may stand where the path is low.
    bandwidths, method, null_distribution, alpha, confidence_level
        What was used.
    """

    locations: IntArray
    changes: tuple[SegmentChange, ...]
    segments: tuple[Segment, ...]
    trend: str
    period: float | tuple[float, ...] | None
    coefficients: dict[Any, float] | None
    statistic: float
    pvalue: float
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
    _close_call: bool = hidden(False)
    _filtered_out: int = hidden(0)
    _records = (("_series", Series),)

    @property
    def residuals(self) -> FloatArray:
        with np.errstate(over="ignore"):
            return self._series.values - self.fitted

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
        columns["kind"] = np.array([change.kind for change in changes], object)
        for name in ("slope_change", "share"):
            columns[name] = np.array([getattr(change, name) for change in changes])
        table = [segment.coefficients or {} for segment in self.segments]
        for key in table[0]:
            values = np.array([coefficients[key] for coefficients in table])
            columns |= {
                f"coefficient_{key}_before": values[:-1],
                f"coefficient_{key}_after": values[1:],
            }
        frame: pd.DataFrame = import_extra("pandas", "frame").DataFrame(columns)
        return frame

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the series with its fit and intervals, and below it the scan and its threshold."""
        intervals = [change.interval for change in self.changes if change.interval]
        threshold = self.threshold, f"{100 * self.alpha:g}% threshold"
        title = "; ".join(
            filter(None, [self._headline(), re.sub(r" \(.*?\)", "", self._background)])
        )
        has_more = self.period or self.coefficients or self._is_in_coefficients()
        breaks = [change.location for change in self.changes if change.kind != "bend"]
        fit = Fit(self.locations, breaks, self._lines(), self.fitted if has_more else None)
        return plot_segmentation(ax, self._series, fit, intervals, self.path, threshold, title)

    def _is_in_coefficients(self) -> bool:
        return self.segments[0].coefficients is not None

    def _lines(self) -> FloatArray | None:
        """Each segment's line at its observations, or None for the means of plain steps."""
        if not self._background and not self._is_in_coefficients():
            return None
        times = self._series.times()
        parts = (
            s.level + s.slope * (times[s.start : s.end] - times[s.start]) for s in self.segments
        )
        return np.concatenate(list(parts))

    def _headline(self) -> str:
        count = len(self.changes)
        if count == 0 and self._filtered_out:
            return "No change that passes the filters"
        if count == 0 and self.pvalue <= self.alpha:
            return "The mean seems to vary, but no single change stands out"
        return f"{count or 'No'} change{'s' * (count > 1)} at the {100 * self.alpha:g}% level"

    def _change_rows(self) -> list[tuple[str, str]]:
        rows = []
        for j, change in enumerate(self.changes[:_MOST_LISTED]):
            rate = self._series.clock.rate if change.slope_change else ""
            rows.append((f"Change {j + 1}", change._describe(rate)))
            before, after = self.segments[j].coefficients, self.segments[j + 1].coefficients
            if before and after:
                rows.append(("", list_briefly(compare_coefficients(before, after))))
        if len(self.changes) > _MOST_LISTED:
            rows.append(("", f"and {len(self.changes) - _MOST_LISTED} more; see to_frame()"))
        if self._filtered_out:
            rows.append(("Left out", f"{self._filtered_out} more, which the filters do not pass"))
        return rows

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        rows = [("Result", f"{self._headline().lower()} ({format_pvalue(self.pvalue)})")]
        if self._background:
            rows.append(("Allows for", self._background))
        rows += self._change_rows()
        if self._close_call:
            other = ("a trend", "steady") if self.trend == "none" else ("plain steps", "none")
            rows.append(("Also", "{} would fit nearly as well; compare trend={!r}".format(*other)))
        notes = self._cautions
        if self.changes and self.confidence_level:
            notes += too_few_resamples(self.null_distribution, 1 - self.confidence_level)
            rows.append(("Intervals", f"{100 * self.confidence_level:g}%, for each change alone"))
        first, *others = self.bandwidths
        widths = f"bandwidths {first} to {others[-1]}" if others else f"bandwidth {first}"
        rows.append(("Method", f"{widths}; {describe_method(self.method, self.null_distribution)}"))
        subject = "coefficients" if self._is_in_coefficients() else "mean"
        title = f"Changes in the {subject} of {len(self.fitted)} observations"
        return title, rows + [("Caution", text) for text in notes]


def _describe_trend(found: core.SegmentOutcome, slopes: list[float], series: Series) -> str:
    is_flat, rate = found.trend == core.Trend.NONE, series.clock.rate
    wanders = found.wanders and not found.cycle  # A slow cycle is just as smooth.
    if wanders and len(slopes) == 1:
        verb = "falls" if slopes[0] < 0 else "rises"
        drift = "" if is_flat else f"{verb} by {abs(slopes[0]):.3g} {rate} on average and "
        return f"a level that {drift}wanders like a random walk"
    distinct = [f"{slope:+.3g}" for slope, _ in itertools.groupby(slopes)]
    parts = [] if is_flat else [describe_slope(slopes[0], series)]
    if len(distinct) > 1:
        parts = [f"slopes of {list_briefly(distinct)} {rate}"]
    return ", ".join(parts + ["noise that wanders like a random walk"] * wanders)


class Request(NamedTuple):
    """The options that a result repeats."""

    method: Method
    alpha: float
    confidence_level: float | None
    names: tuple[Any, ...]
    """Of the regressors."""
    in_coefficients: bool
    local: LocalWindows | None


def build_segmentation(
    request: Request, found: core.SegmentOutcome, series: Series
) -> Segmentation:
    method, alpha, level, names, in_coefficients, local = request
    fit, locations = found.description, series.location(found.locations)
    assert fit is not None
    edges = [0, *locations.tolist(), len(series.values)]
    fixed = name_coefficients(() if in_coefficients else names, fit.coefficients) or None
    trend = _describe_trend(found, fit.slopes.tolist(), series)
    return Segmentation(
        locations=locations,
        changes=tuple(
            build_change(found, fit, j, series, in_coefficients) for j in range(len(locations))
        ),
        segments=build_segments(fit, edges, series, names if in_coefficients else ()),
        trend=found.trend.name.lower(),
        period=period_of(found),
        coefficients=fixed,
        statistic=found.statistic,
        pvalue=found.pvalue,
        threshold=found.threshold,
        alpha=alpha,
        confidence_level=level,
        bandwidths=tuple(found.bandwidths.tolist()),
        method=with_tuning(method, found.tuning),
        fitted=fit.fitted,
        seasonal=fit.seasonal if fit.seasonal.size else np.broadcast_to(0.0, len(series.values)),
        path=series.spread(found.path),
        null_distribution=found.null_distribution if found.null_distribution.size else None,
        _series=series,
        _local=local,
        _scanned=found.scanned if found.scanned.size else None,
        _cautions=cautions(found, series.shape[0], len(locations) > 0),
        _background=describe_background(found, series, trend, fixed),
        _close_call=found.close_call,
        _filtered_out=found.filtered_out,
    )
