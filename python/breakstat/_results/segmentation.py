"""All changes of a series."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from .._input import Series
from .._options.methods import Method, describe_method
from .._runtime.extras import import_extra
from .._types import Axes, DataFrame, FloatArray, IntArray
from .background import (
    scale_rows,
    without_season,
)
from .base import bulky, format_pvalue, hidden
from .cautions import too_few_resamples
from .coefficients import compare_coefficients, plot_coefficients
from .correlations import compare_correlations, correlation_columns, list_courses
from .effects import Bounds, bound_columns, by_channel, estimates_for, show_bounds
from .local_variance import ScanResult
from .outline import Episode, Outliers, Outline
from .picture import Shown, plot_result
from .segments import (
    SUBJECTS,
    Segment,
    SegmentChange,
    show_autoregression,
)

_MOST_LISTED = 10
_LEAST_LISTED_SHARE = 0.01  # Of the largest share, where there are more changes than are listed.
_MOST_EPISODES = 3
_RIVALS = {
    "trend": "a trend fits",
    "bends": "lines that bend fit",
    "steps": "plain steps fit",
    "wanders": "a {} that wanders fits",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Segmentation(ScanResult):
    """All changes of a series. With none found, `locations` and `changes` are empty.

    Attributes
    ----------
    verdict
        What the data say of the level, or of whatever else `changes_in` asks about. With "changes",
        some are significant. With "trend", it follows one line. With "wanders", it moves, but no
        single change stands out of that. With "steady", there is no sign that it moves.
    rival
        Another reading that fits about as well: "trend", "bends", "steps" or "wanders". Usually
        it is None.
    locations
        The number of observations before each change, so `np.split(x, locations)` are the segments.
    changes
        A `SegmentChange` for each.
    segments
        A `Segment` for each stretch between them, with its level and slope.
    outline
        The few levels or lines that a person would draw, as an `Outline`. It can differ from the
        fit only in a search of the mean of one series, without a single bandwidth.
    outliers, episodes
        For such a search: the `Outliers` that it set aside, and an `Episode` for each departure
        and return among the changes.
    changes_in, order
        What changes, and for an autoregression the number of its lags.
    trend, period, transform, smoothing
        What was fitted, as the keywords take it. Under `transform="log"` the levels, jumps and
        fitted values are in the unit of the data, and the coefficients act on the logarithms.
    offset
        What was added to the values before their logarithms were taken. If some are zero, it is
        the least positive value, but at least a hundredth of the mean. Otherwise it is 0.
    scores, weights
        What the search chose for its noise: "normal" if it searched the normal scores, and the
        weight of each observation if the noise is louder at some times. Otherwise they are None.
        The keywords `scores` and `sample_size` take them. The levels are plain means in any case.
    coefficients, coefficient_intervals
        The effects of the regressors by their names, and their confidence intervals, if they stay
        fixed in a single channel; otherwise None.
    statistic, pvalue, threshold
        The evidence for any change, the p-value for there being none at all, and the value that
        the evidence and each change's score must exceed at the level `alpha`.
    trend_pvalue
        The p-value for one slope through the whole series being 0. It allows for autocorrelation,
        for the season and the regressors, and for a step at each change. It is NaN unless the
        search was of the mean of a single series.
    fitted, seasonal, residuals
        For each observation: the whole fit, which for plain steps is the mean of its segment; the
        part of it that is the season; and the observation less the fit. Where only the noise
        changes, the fit has the steps and lines of the mean.
    path
        For each location 0 ... n, the score that a change would have there if it replaced a nearest
        change, given the fitted noise. With a single bandwidth it is the moving sum.
    bandwidths, method, null_distribution, alpha, confidence_level
        The widths of the windows, the method, the resampled statistics, and the levels of the test
        and of the intervals.
    """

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

    def to_frame(self) -> DataFrame:
        """A row per change. Where the input has an index, its labels are added."""
        changes = self.changes
        columns: dict[str, Any] = {"location": self.locations}
        if self._series.labels is not None:
            for name in ("last_before", "first_after"):
                columns[name] = [getattr(change, name) for change in changes]
        columns |= correlation_columns(self.segments, self._series)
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
            bounds = [(segment.coefficient_intervals or {}).get(key) for segment in self.segments]
            for side, rows in (("before", slice(-1)), ("after", slice(1, None))):
                name = f"coefficient_{key}_{side}"
                columns |= by_channel(name, values[rows], self._series)
                columns |= bound_columns(name, bounds[rows], self._series) if any(bounds) else {}
        for name in estimates_for(self.changes_in) if self.confidence_level else ():
            bounds = [getattr(change, f"{name}_interval") for change in changes]
            columns |= bound_columns(name, bounds, self._series)
        frame: DataFrame = import_extra("pandas", "frame").DataFrame(columns)
        return frame

    def _columns(self, name: str) -> dict[str, FloatArray]:
        """One for a finding of the changes, or one for each channel."""
        values = [getattr(change, name) for change in self.changes]
        if name in ("pvalue", "share"):
            return {name: np.array(values)}
        if name != "channel_shares":
            return by_channel(name, values, self._series)
        if len(self._series.shape) == 1:
            return {}
        return by_channel("share", [[*each.values()] for each in values], self._series)

    def plot(self, ax: Axes | None = None, *, adjusted: bool = False, legend: bool = True) -> Axes:
        """Draw the series with its fit and intervals.

        A lower panel shows `path` and its threshold where they explain the verdict.

        Parameters
        ----------
        ax
            The axes to draw on. None makes a new figure.
        adjusted
            Whether to draw the series without its season.
        legend
            Whether to draw a legend.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that show the series.
        """
        return plot_result(ax, Shown.of(self), adjusted, legend)

    def plot_coefficients(
        self, ax: Axes | None = None, *, names: Iterable[Any] | None = None
    ) -> Axes:
        """Draw the coefficients over time, each with its intervals.

        For `changes_in="correlation"` they are the correlations, named by pairs of channels.

        Parameters
        ----------
        ax
            The axes to draw on. None makes a new figure.
        names
            The coefficients to draw, at most eight. None takes the first eight.

        Returns
        -------
        matplotlib.axes.Axes
            The axes of the plot.
        """
        if self.changes_in == "correlation":
            courses = list_courses(self.segments, self._series)
        elif self.changes_in == "coefficients" and len(self._series.shape) == 1:
            courses = [segment._coefficients() for segment in self.segments]
        else:
            raise ValueError(
                "Only changes_in='coefficients' on one series, and changes_in='correlation', give "
                "coefficients that change."
            )
        word = "correlations" if self.changes_in == "correlation" else "coefficients"
        return plot_coefficients(
            ax, self._series, self.locations.tolist(), courses, names, self.confidence_level, word
        )

    def _subject(self) -> str:
        return SUBJECTS.get(self.changes_in, self.changes_in)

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
            if before.coefficients and not change.channel_shares:
                texts = compare_coefficients(before._coefficients(), after._coefficients())
                rows += [("", text) for text in texts]
            rows += [("", text) for text in compare_correlations(before, after, self._series)]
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
            rows += [("Outliers", self.outliers._describe()), *self._latest_rows()]
        if self._filtered_out:
            rows.append(("Left out", f"{self._filtered_out} more, which the filters do not pass"))
        return rows

    def _latest_rows(self) -> list[tuple[str, str]]:
        """For outliers at the very end that lie on one side of the fit."""
        series = self._series
        start = n = series.shape[0]
        positions, last = self.outliers.positions, series.latest_location(n - 1)
        if last not in positions:
            return []
        is_above = series.values[positions] > self.fitted[positions]
        aside = set(positions[is_above == is_above[-1]].tolist())
        while series.latest_location(start - 1) in aside:
            start -= 1
        values = "value" if start == n - 1 else f"{n - start} values"
        call = f"intervention_test(x, at={series.latest_location(start)})"
        return [
            ("Next", f"the last {values} may be the start of a change; to test that, call {call}")
        ]

    def _trend_rows(self) -> list[tuple[str, str]]:
        """For one stretch of a single mean that does not wander."""
        segment, wanders = self.segments[0], self.outline.wanders or self.verdict == "wanders"
        if self.changes or self.changes_in != "mean" or wanders or np.ndim(segment.level):
            return []
        if segment.slope_interval is None or self.confidence_level is None or not segment.spread:
            return []
        unit, factor = (
            ("%", 100 / (segment.level + self.offset)) if self.transform == "log" else ("", 1)
        )
        low, high = segment.slope_interval
        verdict = "none is evident" if low <= 0 <= high else f"a {'rise' if low > 0 else 'fall'}"
        if self.trend_pvalue <= 1 - self.confidence_level:
            verdict = f"a {'rise' if low + high > 0 else 'fall'}"
        if not math.isnan(self.trend_pvalue):
            verdict += f" ({format_pvalue(self.trend_pvalue)})"
        slopes = f"{show_bounds((low, high), '+.2g', unit, factor)} {self._series.clock.rate}"
        return [("Trend", f"{verdict}; the {100 * self.confidence_level:g}% interval is {slopes}")]

    def _outline_rows(self) -> list[tuple[str, str]]:
        is_positive = np.nanmin(self._series.values) > 0
        moves = "growth rates, np.diff(np.log(x))" if is_positive else "differences, np.diff(x)"
        rows = self.outline._rows(self._series.clock.rate)
        if "wanders" not in (self.verdict, self.rival):
            return [*rows, ("", "this is a description, and has no p-values")]
        return [
            *rows,
            ("", "this is a description: a random walk makes such turns by chance"),
            ("Next", f"to ask whether its course changed, segment the {moves}"),
        ]

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        pvalue = format_pvalue(self.pvalue) + " for a change" * (
            self.verdict in ("trend", "wanders")
        )
        parts = f"{self._headline().lower()} ({pvalue})", self._doubt()
        rows = [("Result", "; ".join(filter(None, parts)))]
        rows += self._outline_rows() if self.outline.wanders else []
        rows += scale_rows(self.transform, self.offset)
        if self.smoothing:
            text = f"a rolling mean of {self.smoothing} was undone (smoothing={self.smoothing})"
            late = f"if it trails, each change came {self.smoothing // 2} steps earlier"
            rows.append(("Smoothing", f"{text}; {late}" if self.changes else text))
        noise = [] if self.weights is None else ["uneven, so the search weighted the values"]
        noise += ["far from normal, so the search used normal scores"] if self.scores else []
        if noise:
            rows.append(("Noise", "; ".join(noise)))
        if self._background:
            rows.append(("Allows for", self._background))
        rows += self._change_rows() + self._trend_rows()
        notes = self._cautions
        if self.verdict == "wanders" and self.changes_in == "mean" and not self.outline.wanders:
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
