"""The parts of a segmentation: its changes, and the segments between them."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, cast

import numpy as np

from .._input import Series
from .._options.pooling import OtherAspect
from .._runtime.backend import core
from .._types import FloatArray, IntArray
from .background import list_briefly, name_coefficients, percent_of, with_intercept
from .base import Result, format_interval, format_label, format_pvalue, hidden
from .channels import (
    PerChannel,
    describe_shares,
    name_shares,
    per_channel,
)
from .coefficients import Coefficients
from .effects import (
    ESTIMATES,
    Bounds,
    arrange,
    as_bounds,
    describe_jumps,
    describe_ratios,
    name_bounds,
    read_effects,
    show,
    show_bend,
    show_bounds,
    show_jump,
)

Kind: TypeAlias = Literal["jump", "bend", "both", OtherAspect]
SUBJECTS = {"mean-and-variance": "mean and variance"}
"""How a report names what changes, where that is not as `changes_in` does."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SegmentChange(Result):
    """One change of a `Segmentation`. The fields that `Change` has mean the same here.

    Attributes
    ----------
    kind
        "jump", "bend" or "both" for a change in the mean, and otherwise the value of `changes_in`.
        At a bend the two lines meet, at the first observation after it. Among changes in the mean,
        "season" marks one at which only the shape of the season changes.
    slope_change
        The slope after the change less that before it, for one step of time.
    share
        How much the change lowers the residual sum of squares, over the sum of squares of the
        series about its mean. For pooled channels it is their average, and for a change in the
        noise or the distribution it is that of the scores.
    ratio
        The spread of the segment after the change over that of the one before it.
    pvalue
        The chance that a series without any change shows evidence this strong anywhere, so it is
        already adjusted for the search. The strongest change has the p-value of the whole series.
    interval
        The confidence interval for the location of this change, or None if no intervals were asked
        for.
    simultaneous_interval
        An interval such that those of all changes cover their locations at once, with the stated
        confidence.
    jump_interval, percent_interval, slope_change_interval
        The confidence intervals of these effects. They allow for autocorrelation, for the uncertain
        location, and for a change being found more often when it looks large. An effect that the
        fit holds at 0, such as the jump at a bend, has the interval (0, 0).
    ratio_interval
        The same for `ratio`, where the variance or the distribution was searched.
    """

    location: int
    last_before: Any
    first_after: Any
    kind: Kind
    jump: PerChannel
    slope_change: PerChannel
    mean_before: PerChannel
    mean_after: PerChannel
    ratio: PerChannel = math.nan
    channel_shares: dict[Any, float] | None = None
    share: float
    pvalue: float
    interval: tuple[int, int] | None
    simultaneous_interval: tuple[int, int] | None
    interval_labels: tuple[Any, Any] | None
    jump_interval: Bounds = None
    percent_interval: Bounds = None
    slope_change_interval: Bounds = None
    ratio_interval: Bounds = None
    _in_percent: bool = hidden(False)
    _with_season: bool = hidden(False)

    @property
    def percent(self) -> PerChannel:
        """The jump in percent of `mean_before`, or NaN unless that is positive."""
        return percent_of(self.mean_before, self.jump)

    def _describe(self, rate: str = "a step") -> str:
        where = f"observation {self.location}"
        if self.last_before is not None:
            where = f"{format_label(self.last_before)} ({self.location})"
        effects = (
            [] if self.channel_shares else describe_effect(self.kind, self, self._in_percent, rate)
        )
        effects += ["new seasonal pattern"] * self._with_season
        text = ", ".join([f"after {where}", *effects, format_pvalue(self.pvalue)])
        if self.interval is None:
            return text
        return f"{text}, interval {format_interval(self.interval, self.interval_labels)}"

    def _channels(self) -> list[str]:
        if self.channel_shares is None or self.kind == "correlation":
            return []
        effects = describe_jumps(self.jump, self.jump_interval) if self.kind == "jump" else None
        if self.kind == "variance":
            effects = describe_ratios(self.ratio, self.ratio_interval)
        return [describe_shares(self.channel_shares, effects)]

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        subject = "mean" if self.kind in ("jump", "bend", "both") else self.kind
        rows = [("Change", self._describe()), *(("Channels", text) for text in self._channels())]
        return f"A change in the {SUBJECTS.get(subject, subject)}", rows


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Segment(Result):
    """One segment of a `Segmentation`, which is `x[start:end]`.

    Attributes
    ----------
    labels
        The labels of its first and last observation, or None if the input had no index.
    level, slope
        Its line: the value at `start`, and the rise in one step of time. The level leaves out the
        season, and has the regressors at their means. Without a trend it is the segment's mean,
        but for any outliers.
    growth
        For a fit to logarithms: the rise in one step, in percent. The line is then a curve, and
        `slope` is its rise in the first step. Otherwise NaN.
    spread
        The standard deviation of its residuals.
    coefficients
        With `changes_in="coefficients"`: the intercept and each regressor's effect, by name. One
        that does not vary here has NaN.
    ar
        With `changes_in="autoregression"`: the coefficients of its lags, or NaN if it is too short.
    correlation
        With `changes_in="correlation"`: the matrix of the correlations between the channels' noise.
    level_interval, slope_interval, coefficient_intervals, correlation_interval
        Their confidence intervals, each as its two ends, or None if none were asked for. For plain
        steps `slope` is 0, and its interval is that for a line through the segment. So where there
        is no change, `slope_interval` answers whether there is a trend.

    Notes
    -----
    With pooled channels, `level`, `slope`, `spread` and each coefficient are arrays, and `ar` has a
    row for each channel.
    """

    start: int
    end: int
    labels: tuple[Any, Any] | None
    level: PerChannel
    slope: PerChannel
    growth: PerChannel = math.nan
    spread: PerChannel
    coefficients: dict[Any, PerChannel] | None = None
    ar: FloatArray | None = None
    correlation: FloatArray | None = None
    level_interval: Bounds = None
    slope_interval: Bounds = None
    coefficient_intervals: dict[Any, Bounds] | None = None
    correlation_interval: Bounds = None
    _band: FloatArray | None = hidden(None)
    """The level's interval at the first, the middle and the last time."""

    def _coefficients(self) -> Coefficients:
        return self.coefficients or {}, self.coefficient_intervals

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        level, slope = show_numbers(self.level, 5), show_numbers(self.slope, 4)
        rows = [
            ("Observations", format_interval((self.start + 1, self.end), self.labels)),
            ("Fit", f"level {level}, slope {slope}, spread {show_numbers(self.spread, 4)}"),
        ]
        if self.level_interval and self.slope_interval and not np.ndim(self.level):
            level, slope = (
                show_bounds(self.level_interval, ".3g"),
                show_bounds(self.slope_interval, ".3g"),
            )
            rows.append(("Intervals", f"level {level}, slope {slope}"))
        if self.ar is not None and self.ar.ndim == 1:
            rows.append(("Autoregression", show_autoregression(self.ar)))
        if self.correlation is not None:
            pairs = self.correlation[np.triu_indices(len(self.correlation), 1)]
            rows.append(("Correlation", show_numbers(pairs, 3).replace("nan", "undefined")))
        if self.coefficients:
            texts = (
                f"{name}: {show_numbers(value, 4)}" for name, value in self.coefficients.items()
            )
            rows.append(("Coefficients", ", ".join(texts)))
        return "A segment", rows


def describe_effect(kind: str, change: Any, in_percent: bool, rate: str) -> list[str]:
    """`change` has the effects and the intervals of a `SegmentChange`."""
    jump = f"jump {show_jump(change, in_percent)}"
    bend = f"bend {show_bend(change, in_percent, rate)}"
    spread = f"spread times {show(change.ratio, '.3g', change.ratio_interval)}"
    return {
        "jump": [jump],
        "bend": [bend],
        "both": [f"{jump} and {bend}"],
        "coefficients": ["new coefficients"],
        "variance": [spread],
        "autoregression": ["new dynamics"],
        "season": ["new seasonal pattern"],
    }.get(kind, [jump, spread])


def show_numbers(values: Any, digits: int) -> str:
    text = list_briefly([f"{value:.{digits}g}" for value in np.ravel(values)])
    return f"({text})" if np.ndim(values) else text


def show_slope(segment: Segment) -> str:
    return f"{segment.slope:+.3g}" if math.isnan(segment.growth) else f"{segment.growth:+.3g}%"


def show_autoregression(coefficients: Any) -> str:
    is_known = np.isfinite(coefficients).all()
    return show_numbers(coefficients, 2) if is_known else "too few values to fit"


def _bound_segments(
    fit: core.Description, series: Series, count: int, names: tuple[Any, ...]
) -> list[dict[str, Any]]:
    if not fit.level_bounds.size:
        return [{}] * count
    channels = series.shape[1:]
    bands = arrange(fit.level_bounds, channels).reshape(count, -1, 2, *channels)
    slopes = arrange(fit.slope_bounds, channels)
    coefficients = [None] * count
    if names:
        coefficients = list(
            arrange(fit.coefficient_bounds, channels).reshape(count, -1, 2, *channels)
        )
    return [
        {
            "level_interval": as_bounds(band[0]),
            "slope_interval": as_bounds(slope),
            "coefficient_intervals": None if own is None else name_bounds(names, own),
            "_band": band,
        }
        for band, slope, own in zip(bands, slopes, coefficients, strict=True)
    ]


def _correlate_segments(fit: core.Description, count: int) -> list[dict[str, Any]]:
    if not fit.correlations.size:
        return [{}] * count
    pairs = fit.correlations.reshape(-1, count)
    channels = math.isqrt(2 * len(pairs)) + 1
    upper = np.triu_indices(channels, 1)

    def matrix(values: FloatArray) -> FloatArray:
        full = np.eye(channels)
        full[upper] = full.T[upper] = values
        return full

    ends = fit.correlation_bounds.reshape(len(pairs), count, -1)
    return [
        {
            "correlation": matrix(pairs[:, j]),
            "correlation_interval": tuple(map(matrix, ends[:, j].T)) or None,
        }
        for j in range(count)
    ]


def build_segments(
    fit: core.Description, locations: IntArray, series: Series, changing: tuple[Any, ...] = ()
) -> tuple[Segment, ...]:
    """`changing` names the regressors whose coefficients change."""
    levels, slopes, spreads = (
        per_channel(v, series) for v in (fit.levels, fit.slopes, fit.spreads)
    )
    count = len(levels)
    growths = per_channel(100 * fit.growths, series) if fit.growths.size else [math.nan] * count
    if changing:
        table = np.column_stack([fit.intercepts, fit.coefficients.reshape(len(fit.intercepts), -1)])
        table = table.reshape(*series.shape[1:], count, -1).T  # By coefficient, segment, channel.
    edges = [0, *locations.tolist(), len(series.values)]
    lags = fit.autoregressions.reshape(*series.shape[1:], count, -1)
    bounds = _bound_segments(fit, series, count, with_intercept(changing) if changing else ())
    correlations = _correlate_segments(fit, count)
    return tuple(
        Segment(
            start=start,
            end=end,
            labels=series.labels_of(start, end),
            level=levels[j],
            slope=slopes[j],
            growth=growths[j],
            spread=spreads[j],
            coefficients=name_coefficients(with_intercept(changing), table[:, j])
            if changing
            else None,
            ar=lags[..., j, :] if lags.size else None,
            **bounds[j],
            **correlations[j],
        )
        for j, (start, end) in enumerate(itertools.pairwise(edges))
    )


def _ratios(fit: core.Description, series: Series) -> list[PerChannel]:
    spreads = fit.spreads.reshape(*series.shape[1:], -1)
    before, after = spreads[..., :-1], spreads[..., 1:]
    with np.errstate(all="ignore"):
        return per_channel(np.where(before == after, 1, after / before).ravel(), series)


def kind_of(jump: PerChannel, slope_change: PerChannel) -> str:
    return "jump" if not np.any(slope_change) else "both" if np.any(jump) else "bend"


def build_changes(
    found: core.SegmentOutcome, fit: core.Description, series: Series, changes_in: str
) -> Iterator[SegmentChange]:
    if not found.locations.size:
        return
    effects, with_season = read_effects(found.effects, series), set(found.joint_changes.tolist())
    in_season = set(found.season_changes.tolist())
    ratios, is_pooled = _ratios(fit, series), len(series.shape) == 2
    shares = found.shares.reshape(len(ratios), -1)
    for j, k in enumerate(found.locations.tolist()):
        sizes = effects[j].fields(("jump", "slope_change", "mean_before", "mean_after"), ESTIMATES)
        kind = "season" if k in in_season else kind_of(sizes["jump"], sizes["slope_change"])
        ends = found.intervals[j].tolist() if found.intervals.size else None
        joint = series.interval(*found.simultaneous_intervals[j]) if ends else None
        yield SegmentChange(
            location=int(series.location(k)),
            last_before=series.last_before(k),
            first_after=series.first_after(k),
            kind=cast("Kind", kind if changes_in == "mean" else changes_in),
            **sizes,
            ratio=ratios[j],
            channel_shares=name_shares(shares[j], series) if is_pooled else None,
            share=fit.shares.item(j),
            pvalue=found.pvalues.item(j),
            interval=series.interval(*ends) if ends else None,
            simultaneous_interval=joint,
            interval_labels=series.interval_labels(*ends) if ends else None,
            _in_percent=found.logarithmic,
            _with_season=k in with_season,
        )
