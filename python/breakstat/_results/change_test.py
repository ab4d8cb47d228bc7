"""The result of a test."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from .. import _checks
from .._backend import core
from .._input import Series
from .._limits import Limit
from .._methods import Method, describe_method, with_tuning
from .._types import FloatArray, Row
from .base import Result, bulky, cautions, format_location, format_pvalue, hidden, too_few_resamples

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Presentation(NamedTuple):
    title: str
    summary: Literal["max", "mean", "root mean square", "sum over pairs"] = "max"
    """How the statistic condenses the path."""
    picture: Literal["series", "means", "distributions"] = "means"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ChangeTest(Result):
    """The result of a test for a change.

    Attributes
    ----------
    statistic, pvalue
        The p-value is (1 + resamples at least as large) / (1 + resamples), or a limit's tail.
    location
        The number of observations before the most likely change. It means little unless the
        p-value is small.
    last_before, first_after
        The labels on both sides of that change, or None if the input had no index.
    path
        `path[k]` is the evidence for location k = 0 ... n, and NaN where that is undefined.
    null_distribution
        The resampled statistics; None for the asymptotic method.
    method
        The method, with the order or the block length that was chosen.
    end, last_before_end, first_after_end
        For an epidemic, which is `x[location:end]`: where it ends, and the labels there.
    order, channel_shares
        For `autoregression_test`: the order of the model, and each channel's share of the
        statistic by its name or number.
    """

    statistic: float
    pvalue: float
    location: int
    last_before: Any
    first_after: Any
    method: Method
    end: int | None = None
    last_before_end: Any = None
    first_after_end: Any = None
    order: int | None = None
    channel_shares: dict[Any, float] | None = None
    path: FloatArray = bulky()
    null_distribution: FloatArray | None = bulky()
    _series: Series = hidden()
    _presentation: Presentation = hidden()
    _limit: Limit | None = hidden()
    _cautions: tuple[str, ...] = hidden()
    _records = (("_series", Series), ("_presentation", Presentation), ("_limit", Limit))

    def critical_value(self, alpha: float = 0.05) -> float:
        """The value that the statistic must exceed for a p-value of at most `alpha`.

        It is infinite if there are too few resamples to reach `alpha`.
        """
        alpha = _checks.probability("alpha", alpha)
        if self._limit is not None:
            return self._limit.critical_value(alpha)
        assert self.null_distribution is not None
        return core.upper_quantile(self.null_distribution, alpha)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the series with its change, and below it the path with its 5% threshold."""
        from .._plot.tests import plot_test

        return plot_test(self, ax)

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        found = self.pvalue <= 0.05
        verdict = "evidence of a change" if found else "no evidence of a change at the 5% level"
        n = len(self._series.values)
        where = format_location(self.location, n, self.last_before, self.first_after)
        rows = [
            ("Result", f"{verdict} ({format_pvalue(self.pvalue)})"),
            ("Change" if found else "Best candidate", where),
        ]
        if self.end is not None:
            rows.append(
                ("End", format_location(self.end, n, self.last_before_end, self.first_after_end))
            )
        if self.channel_shares is not None:
            rows += _channel_rows(self.channel_shares)
        rows += [
            ("Statistic", f"{self.statistic:.4g} (5% critical value {self.critical_value():.3g})"),
            ("Method", describe_method(self.method, self.null_distribution)),
        ]
        notes = self._cautions + too_few_resamples(self.null_distribution, 0.05)
        return self._presentation.title, rows + [("Caution", text) for text in notes]


def _channel_rows(shares: dict[Any, float]) -> list[tuple[str, str]]:
    rows = []
    if len(shares) > 1:
        largest = sorted(shares, key=shares.__getitem__, reverse=True)[:4]
        listed = ", ".join(f"{name}: {shares[name]:.0%}" for name in largest)
        rows.append(("Channels", listed + ", ..." * (len(shares) > 4)))
    if silent := [repr(name) for name, share in shares.items() if share == 0]:
        rows.append(("Left out", f"constant or perfectly predictable: channel {', '.join(silent)}"))
    return rows


def build_test(
    row: Row,
    series: Series,
    method: Method,
    presentation: Presentation,
    limit: Limit | None = None,
    notes: tuple[str, ...] = (),
    **extras: Any,
) -> ChangeTest:
    k = row["location"]
    # A frozen dataclass sets its fields one by one, which is a fifth of a small test's time.
    test = object.__new__(ChangeTest)
    vars(test).update(
        statistic=row["statistic"],
        pvalue=row["pvalue"],
        location=int(series.location(k)),
        last_before=series.last_before(k),
        first_after=series.first_after(k),
        method=with_tuning(method, row["tuning"]),
        path=series.spread(row["path"]),
        null_distribution=row.get("null_distribution"),
        _series=series,
        _presentation=presentation,
        _limit=limit,
        _cautions=cautions(row, series.shape[0], row["pvalue"] <= 0.05) + notes,
        **extras,
    )
    return test
