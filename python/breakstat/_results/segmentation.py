"""All changes of a series."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._runtime.extras import make_frame
from .._types import Axes, DataFrame, FloatArray
from .coefficients import plot_coefficients
from .correlations import correlation_columns, list_courses
from .effects import bound_columns, by_channel, estimates_for
from .picture import plot_result
from .search_findings import SearchFindings
from .search_report import report_search


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Segmentation(SearchFindings):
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
        return make_frame(columns)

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
        return plot_result(ax, self, adjusted, legend)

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

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        return report_search(self)
