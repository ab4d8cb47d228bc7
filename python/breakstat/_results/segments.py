"""The parts of a segmentation: its changes, and the segments between them."""

import itertools
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

from .._input import Series
from .._runtime.backend import core
from .background import name_coefficients, with_intercept
from .base import Result, format_interval, format_label, format_pvalue

Kind: TypeAlias = Literal["jump", "bend", "both", "coefficients"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SegmentChange(Result):
    """One change of a `Segmentation`. The fields that `Change` has mean the same here.

    Attributes
    ----------
    kind
        "jump", "bend", "both", or "coefficients". At a bend the two lines meet, at the first
        observation after it.
    slope_change
        The slope after the change less that before it, for one step of time.
    share
        How much the change lowers the residual sum of squares, over the sum of squares of the
        series about its mean.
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
    kind: Kind
    jump: float
    slope_change: float
    mean_before: float
    mean_after: float
    share: float
    pvalue: float
    interval: tuple[int, int] | None
    simultaneous_interval: tuple[int, int] | None
    interval_labels: tuple[Any, Any] | None

    def _describe(self, rate: str = "a step") -> str:
        where = f"observation {self.location}"
        if self.last_before is not None:
            where = f"{format_label(self.last_before)} ({self.location})"
        jump, bend = f"jump {self.jump:+.4g}", f"bend {self.slope_change:+.3g} {rate}"
        what = {"jump": jump, "bend": bend, "both": f"{jump} and {bend}"}
        text = f"after {where}, {what.get(self.kind, 'new coefficients')}"
        text += f", {format_pvalue(self.pvalue)}"
        if self.interval is None:
            return text
        return f"{text}, interval {format_interval(self.interval, self.interval_labels)}"

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        return f"A change in the {'coefficients' if self.kind == 'coefficients' else 'mean'}", [
            ("Change", self._describe())
        ]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Segment(Result):
    """One segment of a `Segmentation`, which is `x[start:end]`.

    Attributes
    ----------
    labels
        Those of its first and last observation, or None if the input had no index.
    level, slope
        Its line: the value at `start`, and the rise in one step of time. The level leaves out the
        season, and has the regressors at their means. Without a trend it is the segment's mean.
    spread
        The standard deviation of its residuals.
    coefficients
        With `changes_in="coefficients"`: the intercept and each regressor's effect, by name. One
        that does not vary here has NaN.
    """

    start: int
    end: int
    labels: tuple[Any, Any] | None
    level: float
    slope: float
    spread: float
    coefficients: dict[Any, float] | None = None

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        rows = [
            ("Observations", format_interval((self.start + 1, self.end), self.labels)),
            ("Fit", f"level {self.level:.5g}, slope {self.slope:.4g}, spread {self.spread:.4g}"),
        ]
        if self.coefficients:
            texts = (f"{name}: {value:.4g}" for name, value in self.coefficients.items())
            rows.append(("Coefficients", ", ".join(texts)))
        return "A segment", rows


def build_segments(
    fit: core.Description, edges: list[int], series: Series, changing: tuple[Any, ...]
) -> tuple[Segment, ...]:
    """`changing` names the regressors whose coefficients change."""
    levels, slopes, spreads = fit.levels.tolist(), fit.slopes.tolist(), fit.spreads.tolist()
    table = np.column_stack([fit.intercepts, fit.coefficients.reshape(len(levels), -1)])
    return tuple(
        Segment(
            start=start,
            end=end,
            labels=None if series.labels is None else (series.label(start), series.label(end - 1)),
            level=levels[j],
            slope=slopes[j],
            spread=spreads[j],
            coefficients=name_coefficients(with_intercept(changing), table[j])
            if changing
            else None,
        )
        for j, (start, end) in enumerate(itertools.pairwise(edges))
    )


def build_change(
    found: core.SegmentOutcome, fit: core.Description, j: int, series: Series, in_coefficients: bool
) -> SegmentChange:
    k, before, after = found.locations.item(j), fit.before.item(j), fit.after.item(j)
    turn = fit.slopes.item(j + 1) - fit.slopes.item(j)
    kind: Kind = "jump" if turn == 0 else "bend" if before == after else "both"
    ends = found.intervals[j].tolist() if found.intervals.size else None
    return SegmentChange(
        location=int(series.location(k)),
        last_before=series.last_before(k),
        first_after=series.first_after(k),
        kind="coefficients" if in_coefficients else kind,
        jump=after - before,
        slope_change=turn,
        mean_before=before,
        mean_after=after,
        share=fit.shares.item(j),
        pvalue=found.pvalues.item(j),
        interval=series.interval(*ends) if ends else None,
        simultaneous_interval=series.interval(*found.simultaneous_intervals[j]) if ends else None,
        interval_labels=series.interval_labels(*ends) if ends else None,
    )
