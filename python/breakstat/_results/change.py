"""One change, with its confidence interval."""

from dataclasses import dataclass
from typing import Any

from .. import _checks
from .._input import Series
from .._options.methods import Method, describe_method, with_tuning
from .._plot.canvas import add_note
from .._plot.changes import plot_change
from .._plot.tests import Marks
from .._runtime.backend import core
from .._types import Axes, FloatArray
from .background import background_fields, percent_of, scale_rows
from .base import Result, fields_of, format_interval, format_location, hidden
from .cautions import cautions, too_few_resamples
from .channels import PerChannel, describe_shares, name_shares, per_channel
from .effects import Bounds, describe_jumps, read_effects, show_jump


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Change(Result):
    """One change in the mean.

    Attributes
    ----------
    location
        The number of observations before the change.
    interval
        The lowest and the highest location of the confidence interval, both included.
    last_before, first_after
        The labels on both sides of the change, or None if the input had no index.
    interval_labels
        What `last_before` would be at both ends of the interval, or None.
    jump, mean_before, mean_after
        The jump is the mean after the change less the mean before it. With a trend, the means are
        the levels at the change. They leave out the season, and hold the regressors at their means.
        Pooled channels have an array of each.
    jump_interval, percent_interval
        The confidence intervals of the jump and of its percentage, at `confidence_level`.
    channel_shares
        For pooled channels: each one's share of the evidence, by its name or number.
    period, slope, coefficients
        The season, the steady trend's rise in one step of time, and each regressor's effect by its
        name, as they were fitted together with the change. Each is None if it was not fitted.
    transform
        "log" if the logarithms were analysed, and otherwise "none". The means are then
        geometric ones, in the unit of the data.
    confidence_level, method
        The level of the intervals, and the method with the order or the block length that was
        chosen.
    """

    location: int
    interval: tuple[int, int]
    last_before: Any
    first_after: Any
    interval_labels: tuple[Any, Any] | None
    jump: PerChannel
    mean_before: PerChannel
    mean_after: PerChannel
    confidence_level: float
    method: Method
    jump_interval: Bounds = None
    percent_interval: Bounds = None
    channel_shares: dict[Any, float] | None = None
    period: float | tuple[float, ...] | None = None
    slope: float | None = None
    coefficients: dict[Any, float] | None = None
    transform: str = "none"
    _series: Series = hidden()
    _basis: dict[str, Any] = hidden()
    """The fields of the core's `IntervalBasis`."""
    _evident: bool = hidden()
    _cautions: tuple[str, ...] = hidden()
    _fitted: FloatArray | None = hidden(None)
    _background: str = hidden("")
    _records = (("_series", Series),)

    @property
    def percent(self) -> PerChannel:
        """The jump in percent of `mean_before`, or NaN unless that is positive."""
        return percent_of(self.mean_before, self.jump)

    def confidence_interval(self, confidence_level: float = 0.95) -> tuple[int, int]:
        """Compute the interval for the location at another level, from the same resamples.

        Parameters
        ----------
        confidence_level
            The level of the interval.

        Returns
        -------
        tuple of int
            The lowest and the highest location, both included.
        """
        level = _checks.probability("confidence_level", confidence_level)
        return self._series.interval(*core.IntervalBasis(**self._basis).interval(level))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the series with its two means, the change and the shaded interval.

        Parameters
        ----------
        ax
            The axes to draw on. None makes a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes of the plot.
        """
        ends = format_interval(self.interval, self.interval_labels)
        title = f"{100 * self.confidence_level:g}% interval: after {ends}"
        shares = None if self.channel_shares is None else list(self.channel_shares.values())
        marks = Marks([self.location], True, self._fitted, shares, self.transform)
        ax = plot_change(ax, self._series, marks, self.interval, title)
        if self.channel_shares is None:
            add_note(ax, f"jump {show_jump(self, self.transform == 'log')}")
        return ax

    def _effect(self) -> tuple[str, str]:
        if self.channel_shares is not None:
            return "Channels", describe_shares(
                self.channel_shares, describe_jumps(self.jump, self.jump_interval)
            )
        means = f"from {self.mean_before:.5g} to {self.mean_after:.5g}"
        if self.jump_interval is not None:
            return "Mean", f"{means}, a jump of {show_jump(self, self.transform == 'log')}"
        return "Mean", f"{means} ({self.jump:+.4g})"

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        n = len(self._series.values)
        sample = self._basis["sample"]
        kind = "profile" if self._basis["profile"].size else "basic"
        rows = [
            ("Change", format_location(self.location, n, self.last_before, self.first_after)),
            (
                f"{100 * self.confidence_level:g}% interval",
                f"after {format_interval(self.interval, self.interval_labels)}",
            ),
            self._effect(),
            *scale_rows(self.transform),
            *[("Allows for", self._background)] * bool(self._background),
            ("Method", f"{kind} interval; {describe_method(self.method, sample)}"),
        ]
        if not self._evident:
            effect = "the interval is wide" if kind == "profile" else "this interval is unreliable"
            rows.append(("Caution", f"there is no clear evidence of a change, so {effect}"))
        notes = self._cautions + too_few_resamples(sample, 1 - self.confidence_level)
        return "Location of a change in the mean", rows + [("Caution", text) for text in notes]


def build_change(
    method: Method, level: float, names: tuple[Any, ...], found: core.LocateOutcome, series: Series
) -> Change:
    return Change(
        location=int(series.location(found.location)),
        interval=series.interval(*found.interval),
        last_before=series.last_before(found.location),
        first_after=series.first_after(found.location),
        interval_labels=series.interval_labels(*found.interval),
        jump=per_channel(found.jumps, series)[0],
        mean_before=per_channel(found.means_before, series)[0],
        mean_after=per_channel(found.means_after, series)[0],
        channel_shares=name_shares(found.shares, series) if len(series.shape) == 2 else None,
        **read_effects(found.effects, series)[0].fields((), ("jump", "percent")),
        confidence_level=level,
        method=with_tuning(method, found.tuning),
        _series=series,
        _basis=fields_of(found.basis),
        _evident=found.evident,
        _cautions=cautions(found, series.shape, found.evident, found.location),
        **background_fields(found, series, names),
    )
