"""What a monitor has found so far, and the result of replaying one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from .._input import Series
from .._options.methods import Method, describe_method, with_tuning
from .._plot.monitoring import Course, plot_monitor
from .._runtime.backend import core
from .._types import Axes, FloatArray
from .background import describe_background, describe_slope, period_of
from .base import Result, bulky, format_label, format_location, format_pvalue, hidden
from .cautions import cautions

Rows = list[tuple[str, str]]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MonitorState(Result):
    """What a `Monitor` has found so far. All counts include the history and any missing values.

    The fields that describe an alarm are None without one, and never change once it is raised.

    Attributes
    ----------
    alarm
        Whether an alarm has been raised.
    alarm_at, alarm_label
        The number of values seen by then, and the label of the last of them.
    location, last_before, first_after
        The number of values before the estimated start of the change, and the labels on both sides
        of it.
    direction
        "up" or "down".
    jump
        For the mean: how far the values from `location` to the alarm lie above what was expected.
        An alarm tends to come when chance helps it, so this is often somewhat too large.
    ratio
        For the variance: the spread of those values over that of the history. It may be infinite.
    evidence, threshold
        The evidence after the latest value, and the value that it must exceed for an alarm. The
        evidence is NaN before the first update.
    n_seen, remaining
        The number of values so far, and how many the horizon still has room for.
    changes_in
        "mean" or "variance".
    """

    alarm: bool = False
    alarm_at: int | None = None
    alarm_label: Any = None
    location: int | None = None
    last_before: Any = None
    first_after: Any = None
    direction: Literal["up", "down"] | None = None
    jump: float | None = None
    ratio: float | None = None
    evidence: float
    threshold: float
    n_seen: int
    remaining: int
    changes_in: str

    def _headline(self) -> str:
        if not self.alarm:
            return "no alarm"
        at = f"observation {self.alarm_at}"
        return f"alarm at {at if self.alarm_label is None else format_label(self.alarm_label)}"

    def _findings(self) -> Rows:
        if self.location is None:
            return []
        where = format_location(self.location, self.n_seen, self.last_before, self.first_after)
        size = (
            f"by {abs(self.jump):.4g}"
            if self.jump is not None
            else f"({self.ratio:.3g} times the usual spread)"
        )
        return [("Change", f"probably {where}"), ("Size", f"{self.direction} {size}")]

    def _report(self) -> tuple[str, Rows]:
        rows = [("Result", self._headline()), *self._findings()]
        if self.evidence == self.evidence:
            rows.append(("Evidence", f"{self.evidence:.3g} now (threshold {self.threshold:.3g})"))
        rows.append(("Values", f"{self.n_seen:,} seen, and room for {self.remaining:,} more"))
        return f"Monitor of the {self.changes_in}", rows

    def _plot(self, ax: Axes | None, course: Course, history: int) -> Axes:
        alarm = (self.location, self.alarm_at) if self.location and self.alarm_at else None
        title = f"Monitor of the {self.changes_in}: {self._headline()}"
        return plot_monitor(ax, course, history, self.threshold, alarm, title)


def describe_alarm(
    watcher: core.Watcher, aspect: str, label: Callable[[int], Any]
) -> dict[str, Any]:
    """The fields of a state that tell of its alarm. `label` gives that of a row."""
    alarm = watcher.alarm()
    if alarm is None:
        return {}
    return {
        "alarm": True,
        "alarm_at": alarm.at,
        "alarm_label": label(alarm.at - 1),
        "location": alarm.location,
        "last_before": label(alarm.location - 1),
        "first_after": label(alarm.first_after),
        "direction": "up" if alarm.upwards else "down",
        **({"jump": alarm.jump} if aspect == "mean" else {"ratio": alarm.ratio}),
    }


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SequentialTest(MonitorState):
    """The result of `sequential_test`: the last state of the monitor, and these fields.

    Attributes
    ----------
    statistic, pvalue
        The highest evidence, and the smallest `alpha` that would have raised an alarm.
    history, min_jump, alpha, method
        The arguments of the call. The method has the order that was chosen.
    period, slope
        The season, and the steady trend's rise in one step of time, or None.
    path
        `path[k]` is the evidence after k values, and NaN within the history.
    expected
        For each row, what the history leads one to expect.
    null_distribution
        The highest evidence in each resample.
    """

    statistic: float
    pvalue: float
    history: int
    min_jump: float | None = None
    alpha: float
    method: Method
    period: float | tuple[float, ...] | None
    slope: float | None
    path: FloatArray = bulky()
    expected: FloatArray = bulky()
    null_distribution: FloatArray = bulky()
    _series: Series = hidden()
    _background: str = hidden()
    _cautions: tuple[str, ...] = hidden()
    _records = (("_series", Series),)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the history, the new values and any alarm, and below them the evidence.

        Parameters
        ----------
        ax
            The axes to draw on. None makes a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that show the series.
        """
        course = Course(self._series.values, self.expected, self.path[1:], self._series.labels)
        return self._plot(ax, course, self.history)

    def _setup(self) -> Rows:
        horizon = self.n_seen + self.remaining - self.history
        return [
            ("History", f"{self.history:,} values"),
            *[("Allows for", self._background)] * bool(self._background),
            *[("Ignores", f"jumps of up to {self.min_jump or 0:g}")] * bool(self.min_jump),
            ("False alarm", f"{100 * self.alpha:g}% within {horizon:,} values"),
            ("Method", describe_method(self.method, self.null_distribution)),
            *[("Caution", text) for text in self._cautions],
        ]

    def _report(self) -> tuple[str, Rows]:
        verdict = f"{self._headline()} ({format_pvalue(self.pvalue)})"
        rows = [("Result", verdict), *self._findings(), *self._setup()]
        return f"Sequential test for a change in the {self.changes_in}", rows


def build_sequential(
    rule: core.WatchRule,
    history: int,
    alpha: float,
    method: Method,
    found: core.SequentialOutcome,
    series: Series,
) -> SequentialTest:
    values, times, baseline = series.values, series.times(), found.baseline
    watcher = core.Watcher(rule, baseline, values[:history], times[:history])
    watcher.add(values[history:], times[history:])
    aspect = "variance" if rule.of_variance else "mean"
    slope = baseline.unit * baseline.norm.coefficients.item(1) if baseline.with_line else None
    path, expected = np.append(np.nan, watcher.evidence()), watcher.expected()
    path.flags.writeable = expected.flags.writeable = False
    trend = describe_slope(slope, series) if slope else ""
    return SequentialTest(
        **describe_alarm(watcher, aspect, series.label),
        evidence=watcher.latest(),
        threshold=baseline.threshold,
        n_seen=len(values),
        remaining=history + rule.horizon - len(values),
        changes_in=aspect,
        min_jump=rule.min_jump or None,
        statistic=found.statistic,
        pvalue=found.pvalue,
        history=history,
        alpha=alpha,
        method=with_tuning(method, found.tuning),
        period=period_of(found),
        slope=slope,
        path=path,
        expected=expected,
        null_distribution=found.null_distribution,
        _series=series,
        _background=describe_background(found, series, trend, None),
        _cautions=cautions(found, (history,), False),
    )
