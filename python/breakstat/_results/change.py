"""One change, with its confidence interval."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from .. import _checks
from .._input import Series
from .._options.methods import Method, describe_method, with_tuning
from .._plot.changes import plot_change
from .._runtime.backend import core
from .._types import FloatArray
from .background import background_fields
from .base import Result, fields_of, format_interval, format_location, hidden
from .cautions import cautions, too_few_resamples

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
        The jump is the mean after the change less the mean before it. Beside a trend they are
        the levels at the change; they leave out the season, and have the regressors at their means.
    period, slope, coefficients
        The season, the steady trend's rise in one step of time, and each regressor's effect by its
        name, as they were fitted beside the change. None where there was none.
    confidence_level, method
        The method has the order or the block length filled in.
    """

    location: int
    interval: tuple[int, int]
    last_before: Any
    first_after: Any
    interval_labels: tuple[Any, Any] | None
    jump: float
    mean_before: float
    mean_after: float
    confidence_level: float
    method: Method
    period: float | tuple[float, ...] | None = None
    slope: float | None = None
    coefficients: dict[Any, float] | None = None
    _series: Series = hidden()
    _basis: dict[str, Any] = hidden()
    """The fields of the core's `IntervalBasis`."""
    _evident: bool = hidden()
    _cautions: tuple[str, ...] = hidden()
    _fitted: FloatArray | None = hidden(None)
    _background: str = hidden("")
    _records = (("_series", Series),)

    def confidence_interval(self, confidence_level: float = 0.95) -> tuple[int, int]:
        """The interval at another level, from the same resamples."""
        level = _checks.probability("confidence_level", confidence_level)
        return self._series.interval(*core.IntervalBasis(**self._basis).interval(level))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the series with its two means, the change and the shaded interval."""
        ends = format_interval(self.interval, self.interval_labels)
        title = f"{100 * self.confidence_level:g}% interval: after {ends}"
        return plot_change(ax, self._series, self.location, self.interval, title, self._fitted)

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
            ("Mean", f"from {self.mean_before:.5g} to {self.mean_after:.5g} ({self.jump:+.4g})"),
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
        jump=found.jump,
        mean_before=found.mean_before,
        mean_after=found.mean_after,
        confidence_level=level,
        method=with_tuning(method, found.tuning),
        _series=series,
        _basis=fields_of(found.basis),
        _evident=found.evident,
        _cautions=cautions(found, series.shape[0], found.evident, found.location),
        **background_fields(found, series, names),
    )
