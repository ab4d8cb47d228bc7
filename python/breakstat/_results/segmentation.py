"""All changes of a series."""

import re
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .._input import Series
from .._options.methods import Method, describe_method
from .._plot.changes import Fit, plot_segmentation
from .._plot.fits import (
    Drawer,
    draw_channels,
    draw_mean_fit,
    draw_notes,
    draw_outline,
    draw_quantiles,
    draw_spreads,
)
from .._runtime.extras import import_extra
from .._types import Axes, DataFrame, FloatArray, IntArray
from .background import (
    compare_coefficients,
    list_briefly,
    scale_rows,
)
from .base import bulky, format_pvalue, hidden
from .cautions import too_few_resamples
from .local_variance import ScanResult
from .outline import Episode, Outliers, Outline
from .segments import (
    SUBJECTS,
    Segment,
    SegmentChange,
    show_autoregression,
)

_MOST_LISTED = 10
_LEAST_LISTED_SHARE = 0.01  # Of the largest share, where there are more changes than are listed.
_MOST_EPISODES = 3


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
    outline
        The few levels or lines that a person would draw, as an `Outline`. Only for the mean of one
        series, without a single bandwidth, does it differ from the fit.
    outliers, episodes
        For such a search: the `Outliers` that it set aside, and an `Episode` for each departure
        and return among the changes.
    changes_in, order
        What changes, and for an autoregression the number of its lags.
    trend, period, transform, smoothing
        What was fitted, as the keywords take it. Under `transform="log"` the levels, jumps and
        fitted values are in the unit of the data, and the coefficients act on the logarithms.
    coefficients
        The effects of the regressors by their names, if they stay fixed in a single channel;
        otherwise None.
    statistic, pvalue, threshold
        The evidence for any change, the p-value for there being none at all, and the value that
        the evidence and each change's score must exceed at the level `alpha`.
    fitted, seasonal, residuals
        For each observation: the whole fit, which for plain steps is the mean of its segment; the
        part of it that is the season; and the observation less the fit. Where only the noise
        changes, the fit has the steps and lines of the mean.
    path
        For the locations 0 ... n, the score that a change would have there in place of a nearest
        one, in the fitted noise. With a single bandwidth it is the moving sum.
    bandwidths, method, null_distribution, alpha, confidence_level
        What was used.
    """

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
    smoothing: int | None = None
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
    _is_counted: bool = hidden(False)
    """Whether the user gave the number of changes."""
    _records = (("_series", Series),)

    @property
    def residuals(self) -> FloatArray:
        with np.errstate(over="ignore"):
            return self._series.values - self.fitted

    @property
    def adjusted(self) -> FloatArray:
        """The series without its season, which under `transform="log"` is divided out."""
        with np.errstate(all="ignore"):
            if self.transform == "log":
                return self._series.values * (1 - self.seasonal / self.fitted)
            return self._series.values - self.seasonal

    def to_frame(self) -> DataFrame:
        """A row per change. Where the input has an index, its labels are added."""
        changes = self.changes
        columns: dict[str, Any] = {"location": self.locations}
        if self._series.labels is not None:
            for name in ("last_before", "first_after"):
                columns[name] = [getattr(change, name) for change in changes]
        for name in ("jump", "mean_before", "mean_after", "pvalue"):
            columns |= self._columns(name)
        for name in ("interval", "simultaneous_interval") if self.confidence_level else ():
            ends = np.array([getattr(change, name) for change in changes], np.int64).reshape(-1, 2)
            for side, column in zip(("low", "high"), ends.T, strict=True):
                columns[f"{name}_{side}"] = column
                if self._series.labels is not None:
                    columns[f"{name}_{side}_label"] = [self._series.label(k - 1) for k in column]
        columns["kind"] = np.array([change.kind for change in changes], object)
        for name in ("slope_change", "share", "ratio", "channel_shares", "percent"):
            columns |= self._columns(name)
        table = [segment.coefficients or {} for segment in self.segments]
        for key in table[0]:
            values = np.array([coefficients[key] for coefficients in table])
            columns |= self._by_channel(f"coefficient_{key}_before", values[:-1])
            columns |= self._by_channel(f"coefficient_{key}_after", values[1:])
        frame: DataFrame = import_extra("pandas", "frame").DataFrame(columns)
        return frame

    def _columns(self, name: str) -> dict[str, FloatArray]:
        """One for a finding of the changes, or one for each channel."""
        values = [getattr(change, name) for change in self.changes]
        if name in ("pvalue", "share"):
            return {name: np.array(values)}
        if name != "channel_shares":
            return self._by_channel(name, values)
        is_pooled = len(self._series.shape) == 2
        return self._by_channel("share", [[*each.values()] for each in values]) if is_pooled else {}

    def _by_channel(self, name: str, values: Any) -> dict[str, FloatArray]:
        if len(self._series.shape) == 1:
            return {name: np.array(values)}
        table = np.reshape(values, (-1, self._series.shape[1]))
        return {f"{name}_{self._series.channel_name(c)}": v for c, v in enumerate(table.T)}

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the series with its fit and intervals, and below it the scan and its threshold."""
        intervals = [change.interval for change in self.changes if change.interval]
        threshold = self.threshold, f"{100 * self.alpha:g}% threshold"
        fitted = re.sub(r" \(.*?\)|(, and )?the sample sizes", "", self._background)
        scale = "fitted to logarithms" * (self.transform == "log")
        title = "; ".join(filter(None, [self._headline(), fitted, scale]))
        if self.outline.wanders:
            title = f"An outline, whose turns may be chance. {self._headline()}"
        note = ""
        if not self.changes and np.any(self.path > self.threshold):
            note = "the peaks are not significant once the noise is fitted with them"
            note = "the filters drop these peaks" if self._filtered_out else note
        fit = Fit(self.locations, intervals, self._drawer(), self.outliers.positions)
        return plot_segmentation(ax, self._series, fit, self.path, threshold, title, note)

    def _drawer(self) -> Drawer:
        if len(self._series.shape) == 2:
            shares = [list((change.channel_shares or {}).values()) for change in self.changes]
            most = np.max(shares, axis=0) if shares else np.ones(self._series.shape[1])
            return partial(draw_channels, shares=most.tolist(), fitted=self.outline.fitted)
        if self.changes_in in ("variance", "mean-and-variance"):
            return partial(draw_spreads, fitted=self.fitted)
        if self.changes_in == "distribution":
            return draw_quantiles
        if self.changes_in == "autoregression":
            lags = [segment.ar for segment in self.segments]
            return partial(draw_notes, notes=[show_autoregression(ar) for ar in lags])
        has_more = self.period or self.coefficients or self.changes_in == "coefficients"
        if self.outline.wanders:
            lines, own = self.outline.fitted, self._lines()
            whole = None
            if has_more and own is not None:
                is_log = self.transform == "log"
                whole = self.fitted / own * lines if is_log else self.fitted - own + lines
            return partial(draw_outline, turns=self.outline.locations, lines=lines, whole=whole)
        breaks = [change.location for change in self.changes if change.kind != "bend"]
        whole = self.fitted if has_more else None
        return partial(draw_mean_fit, breaks=breaks, lines=self._lines(), whole=whole)

    def _lines(self) -> FloatArray | None:
        """Each segment's line at its observations, or None for the means of plain steps."""
        if self.changes_in == "season":
            return self.outline.fitted
        if not self._background and self.changes_in == "mean" and self.transform == "none":
            return None
        times = self._series.times()
        parts = []
        for s in self.segments:
            passed = times[s.start : s.end] - times[s.start]
            is_curve = self.transform == "log"
            parts.append(
                s.level * (1 + s.growth / 100) ** passed if is_curve else s.level + s.slope * passed
            )
        return np.concatenate(parts)

    def _subject(self) -> str:
        return SUBJECTS.get(self.changes_in, self.changes_in)

    def _headline(self) -> str:
        count = len(self.changes)
        if self._is_counted:
            significant = sum(change.pvalue <= self.alpha for change in self.changes)
            return (
                f"The best fit with {count} change{'s' * (count != 1)}, of which {significant} "
                f"pass{'es' * (significant == 1)} the {100 * self.alpha:g}% level"
            )
        if count == 0 and self._filtered_out:
            return "No change that passes the filters"
        if count == 0 and self.pvalue <= self.alpha:
            return f"The {self._subject()} seems to vary, but no single change stands out"
        return f"{count or 'No'} change{'s' * (count > 1)} at the {100 * self.alpha:g}% level"

    def _listed(self) -> list[int]:
        """The numbers of all changes, or among many of those that explain most."""
        if len(self.changes) <= _MOST_LISTED:
            return list(range(len(self.changes)))
        shares = np.nan_to_num([change.share for change in self.changes])
        largest = np.argsort(-shares, kind="stable")[:_MOST_LISTED]
        return sorted(largest[shares[largest] >= _LEAST_LISTED_SHARE * shares.max()].tolist())

    def _change_rows(self) -> list[tuple[str, str]]:
        rows, listed = [], self._listed()
        for j in listed:
            change = self.changes[j]
            rate = self._series.clock.rate if np.any(change.slope_change) else ""
            rows.append((f"Change {j + 1}", change._describe(rate)))
            rows += [("", text) for text in change._channels()]
            before, after = self.segments[j : j + 2]
            if before.coefficients and after.coefficients and not change.channel_shares:
                texts = compare_coefficients(before.coefficients, after.coefficients)
                rows.append(("", list_briefly(texts)))
            if before.ar is not None and before.ar.ndim == 1:
                old, new = map(show_autoregression, (before.ar, after.ar))
                rows.append(("", f"from {old} to {new}"))
        if rest := len(self.changes) - len(listed):
            rows.append(("", f"and {rest} more, which explain less; see to_frame()"))
        largest = sorted(self.episodes, key=lambda episode: -abs(episode.total))[:_MOST_EPISODES]
        rows += [("Episode", each._describe()) for each in sorted(largest, key=lambda e: e.start)]
        if rest := len(self.episodes) - len(largest):
            rows.append(("", f"and {rest} smaller; see episodes"))
        if self.outliers:
            rows.append(("Outliers", self.outliers._describe()))
        if self._filtered_out:
            rows.append(("Left out", f"{self._filtered_out} more, which the filters do not pass"))
        return rows

    def _outline_rows(self) -> list[tuple[str, str]]:
        is_positive = np.nanmin(self._series.values) > 0
        moves = "growth rates, np.diff(np.log(x))" if is_positive else "differences, np.diff(x)"
        return [
            *self.outline._rows(self._series.clock.rate),
            ("", "this is a description: a random walk makes such turns by chance"),
            ("Next", f"to ask whether its course changed, segment the {moves}"),
        ]

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        rows = self._outline_rows() if self.outline.wanders else []
        rows.append(("Result", f"{self._headline().lower()} ({format_pvalue(self.pvalue)})"))
        rows += scale_rows(self.transform)
        if self.smoothing:
            text = f"a rolling mean of {self.smoothing} was undone (smoothing={self.smoothing})"
            late = f"if it trails, each change came {self.smoothing // 2} steps earlier"
            rows.append(("Smoothing", f"{text}; {late}" if self.changes else text))
        if self._background:
            rows.append(("Allows for", self._background))
        rows += self._change_rows()
        if self._close_call:
            other = ("a trend", "steady") if self.trend == "none" else ("plain steps", "none")
            rows.append(("Also", "{} would fit nearly as well; compare trend={!r}".format(*other)))
        notes = self._cautions
        if not self.changes and "wanders" in self._background and not self.outline.wanders:
            notes += ("such swings hide all but huge changes; try the differences of the series",)
        if self.changes and self.confidence_level:
            notes += too_few_resamples(self.null_distribution, 1 - self.confidence_level)
            rows.append(("Intervals", f"{100 * self.confidence_level:g}%, for each change alone"))
        first, *others = self.bandwidths
        widths = f"bandwidths {first} to {others[-1]}" if others else f"bandwidth {first}"
        rows.append(("Method", f"{widths}; {describe_method(self.method, self.null_distribution)}"))
        channels = "".join(f" of {count} channels" for count in self._series.shape[1:])
        title = f"Changes in the {self._subject()} of {len(self.fitted)} observations{channels}"
        return title, rows + [("Caution", text) for text in notes]
