"""One change, with its confidence interval."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from .. import _checks
from .._backend import core
from .._input import Series
from .._methods import Method, describe_method
from .._types import FloatArray
from .base import Result, format_interval, format_location, hidden, too_few_resamples

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class IntervalBasis(NamedTuple):
    """What the core needs for an interval at any level; see its `IntervalBasis`."""

    n: int
    location: int
    profile: FloatArray
    sample: FloatArray
    gamma: float
    scale: float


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
        The jump is the mean after the change less the mean before it.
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
    _series: Series = hidden()
    _basis: IntervalBasis = hidden()
    _evident: bool = hidden()
    _cautions: tuple[str, ...] = hidden()
    _records = (("_series", Series), ("_basis", IntervalBasis))

    def confidence_interval(self, confidence_level: float = 0.95) -> tuple[int, int]:
        """The interval at another level, from the same resamples."""
        level = _checks.probability("confidence_level", confidence_level)
        return self._series.interval(*core.confidence_interval(self._basis, level))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the series with its two means, the change and the shaded interval."""
        from .._plot.changes import plot_change

        return plot_change(self, ax)

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        n = len(self._series.values)
        kind = "profile" if self._basis.profile.size else "basic"
        rows = [
            ("Change", format_location(self.location, n, self.last_before, self.first_after)),
            (
                f"{100 * self.confidence_level:g}% interval",
                f"after {format_interval(self.interval, self.interval_labels)}",
            ),
            ("Mean", f"from {self.mean_before:.5g} to {self.mean_after:.5g} ({self.jump:+.4g})"),
            ("Method", f"{kind} interval; {describe_method(self.method, self._basis.sample)}"),
        ]
        if not self._evident:
            effect = "the interval is wide" if kind == "profile" else "this interval is unreliable"
            rows.append(("Caution", f"there is no clear evidence of a change, so {effect}"))
        notes = self._cautions + too_few_resamples(self._basis.sample, 1 - self.confidence_level)
        return "Location of a change in the mean", rows + [("Caution", text) for text in notes]
