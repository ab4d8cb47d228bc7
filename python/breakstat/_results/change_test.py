"""The result of a test."""

import copyreg
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .. import _checks
from .._input import Series
from .._options.methods import Method, Sieve, describe_method, with_tuning
from .._options.mosum import LocalWindows
from .._plot.checks import plot_autocorrelations
from .._plot.tests import Evidence, Marks, Picture, Summary, plot_test
from .._runtime.backend import core
from .._types import Axes, FloatArray
from .background import background_fields, list_briefly, scale_rows
from .base import bulky, fields_of, format_location, format_pvalue, hidden
from .cautions import cautions, too_few_resamples
from .channels import PerChannel, describe_shares, name_shares, per_channel
from .coefficients import Coefficients, compare_coefficients, plot_coefficients
from .effects import Bounds, describe_jumps, describe_ratios, read_effects, show, show_jump
from .local_variance import ScanResult


class Presentation(NamedTuple):
    title: str
    summary: Summary = "max"
    picture: Picture = "means"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ChangeTest(ScanResult):
    """The result of a test for a change.

    Attributes
    ----------
    statistic, pvalue
        The test statistic and its p-value, which is (1 + resamples at least as large) / (1 +
        resamples). The asymptotic method takes it from the limit distribution.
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
    order
        For `autoregression_test`: the order of the model.
    channel_shares
        For `autoregression_test` and for pooled channels: each channel's share of the evidence, by
        its name or number.
    ratio
        For `variance_test`: the standard deviation after `location` over that before it. Pooled
        channels have an array of them.
    residuals
        The autoregression's prediction error for each observation, or for its score, once the
        change is allowed for. The first few are NaN. They exist for `autoregression_test`, and for
        the other tests under the sieve; otherwise this is None. With a baseline, only the baseline
        has residuals.
    period, slope, coefficients
        The season, the steady trend's rise in one step of time, and each regressor's effect by its
        name, as they were fitted together with the change. Each is None if it was not fitted.
        Pooled channels have only `period`.
    transform
        "log" if the logarithms were analysed, and otherwise "none".
    coefficients_before, coefficients_after
        For `regression_test`: least squares on each side of `location`, by the regressors' names.
        One that does not vary on a side has NaN there.
    jump, percent
        For `cusum_test` and `mosum_test`: the size of the change at `location`, as in a `Change`.
    jump_interval, percent_interval, ratio_interval
        The 95% confidence intervals of these and of `ratio`.
    coefficient_intervals_before, coefficient_intervals_after
        The same for the coefficients of a regression with an intercept.

    Notes
    -----
    A test reports the size of a change only if it finds one. So `jump`, `percent` and all intervals
    are None unless p <= 0.05.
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
    ratio: PerChannel | None = None
    period: float | tuple[float, ...] | None = None
    slope: float | None = None
    coefficients: dict[Any, float] | None = None
    transform: str = "none"
    coefficients_before: dict[Any, float] | None = None
    coefficients_after: dict[Any, float] | None = None
    jump: PerChannel | None = None
    percent: PerChannel | None = None
    jump_interval: Bounds = None
    percent_interval: Bounds = None
    ratio_interval: Bounds = None
    coefficient_intervals_before: dict[Any, Bounds] | None = None
    coefficient_intervals_after: dict[Any, Bounds] | None = None
    path: FloatArray = bulky()
    null_distribution: FloatArray | None = bulky()
    residuals: FloatArray | None = hidden(None)
    _presentation: Presentation = hidden()
    _limit: core.Limit | None = hidden()
    _cautions: tuple[str, ...] = hidden()
    _fitted: FloatArray | None = hidden(None)
    _background: str = hidden("")
    _records = (("_series", Series), ("_presentation", Presentation))

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_limit": self._limit and _plain_limit(self._limit)}

    def __setstate__(self, stored: dict[str, Any]) -> None:
        super().__setstate__(stored)
        vars(self)["_limit"] = self._limit and _core_limit(vars(self)["_limit"])

    def critical_value(self, alpha: float = 0.05) -> float:
        """The value that the statistic must exceed for a p-value of at most `alpha`.

        Parameters
        ----------
        alpha
            The level of the test.

        Returns
        -------
        float
            The critical value. It is infinite if there are too few resamples to reach `alpha`.
        """
        alpha = _checks.probability("alpha", alpha)
        if self._limit is not None:
            return self._limit.critical_value(alpha)
        assert self.null_distribution is not None
        return core.upper_quantile(self.null_distribution, alpha)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the series with its change, and below it the path with its 5% threshold.

        Parameters
        ----------
        ax
            The axes to draw on. None makes a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that show the series.
        """
        title, summary, picture = self._presentation
        evidence = Evidence(self.path, summary, self.statistic, self.critical_value(0.05))
        changes = [self.location] if self.end is None else [self.location, self.end]
        heading = f"{title}: {format_pvalue(self.pvalue)}"
        if self.channel_shares is None and self.jump_interval:
            heading += f", jump {show_jump(self, self.transform == 'log')}"
        elif self.channel_shares is None and self.ratio and self.ratio_interval:
            heading += f", spread times {show(self.ratio, '.3g', self.ratio_interval)}"
        marks = Marks(
            changes, self.pvalue <= 0.05, self._fitted, self._shares_to_draw(), self.transform
        )
        return plot_test(ax, self._series, picture, evidence, marks, heading)

    def _shares_to_draw(self) -> list[float] | None:
        """`autoregression_test` draws all its channels alike."""
        shares = self.channel_shares if self.order is None else None
        return None if shares is None else list(shares.values())

    def _coefficients(self) -> list[Coefficients]:
        return [
            (self.coefficients_before or {}, self.coefficient_intervals_before),
            (self.coefficients_after or {}, self.coefficient_intervals_after),
        ]

    def plot_coefficients(
        self, ax: Axes | None = None, *, names: Iterable[Any] | None = None
    ) -> Axes:
        """Draw the coefficients of a `regression_test` before and after the change.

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
        if self.coefficients_before is None:
            raise ValueError("Only a result of regression_test has coefficients that change.")
        return plot_coefficients(
            ax, self._series, [self.location], self._coefficients(), names, 0.95
        )

    def plot_residuals(self, ax: Axes | None = None, *, lags: int | None = None) -> Axes:
        """Draw the autocorrelation of `residuals`. A good fit leaves about 95% in the band.

        Parameters
        ----------
        ax
            The axes to draw on. None makes a new figure.
        lags
            The number of lags to draw. None takes about a quarter of the length, and at most 30.

        Returns
        -------
        matplotlib.axes.Axes
            The axes of the plot.
        """
        if self.residuals is None:
            raise ValueError(
                "This result has no residuals. They come from autoregression_test, and from "
                "the other tests with method='sieve'."
            )
        table = self.residuals.reshape(len(self.residuals), -1)
        table = table[~np.isnan(table[:, 0])]
        count = len(table)
        most = (
            min(count // 4 + 1, 30)
            if lags is None
            else _checks.integer("lags", lags, 1, _checks.MAX_ORDER)
        )
        _checks.fits("lags", most, count - 1, count)
        channels = {
            str(self._series.channel_name(c)): core.autocorrelations(column, most)[1:]
            for c, column in enumerate(table.T)
        }
        order = self.method.order if isinstance(self.method, Sieve) else self.order
        return plot_autocorrelations(
            ax, channels, count, f"Residuals of an autoregression of order {order}"
        )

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
            sizes = None if self.jump is None else describe_jumps(self.jump, self.jump_interval)
            sizes = (
                sizes if self.ratio is None else describe_ratios(self.ratio, self.ratio_interval)
            )
            rows += _channel_rows(self.channel_shares, sizes)
        elif self.ratio is not None:
            ratio = show(self.ratio, ".3g", self.ratio_interval)
            rows.append(("Spread", f"{ratio} times as large after it"))
        elif self.jump is not None:
            rows.append(("Jump", show_jump(self, self.transform == "log")))
        if found and self.coefficients_before:
            header, *table = compare_coefficients(*self._coefficients())
            rows += [("Coefficients", header), *(("", text) for text in table)]
        if self.jump_interval or self.ratio_interval or self.coefficient_intervals_before:
            rows.append(("Intervals", "95%, in brackets"))
        rows += scale_rows(self.transform)
        if self._background:
            rows.append(("Allows for", self._background))
        rows += [
            ("Statistic", f"{self.statistic:.4g} (5% critical value {self.critical_value():.3g})"),
            ("Method", describe_method(self.method, self.null_distribution)),
        ]
        notes = self._cautions + too_few_resamples(self.null_distribution, 0.05)
        return self._presentation.title, rows + [("Caution", text) for text in notes]


def _channel_rows(shares: dict[Any, float], effects: list[str] | None) -> list[tuple[str, str]]:
    rows = [("Channels", describe_shares(shares, effects))] * (len(shares) > 1)
    if silent := [repr(name) for name, share in shares.items() if share == 0]:
        rows.append(
            (
                "Left out",
                f"weightless, constant or perfectly predictable: channel {list_briefly(silent)}",
            )
        )
    return rows


def _plain_limit(limit: core.Limit) -> dict[str, Any]:
    """Its fields, with the law by its name."""
    return fields_of(limit) | {"law": limit.law.name.lower().replace("_", "-")}


def _core_limit(plain: dict[str, Any]) -> core.Limit:
    fields = dict(plain)
    return core.Limit(law=core.Law[fields.pop("law").upper().replace("-", "_")], **fields)


copyreg.pickle(core.Limit, lambda limit: (_core_limit, (_plain_limit(limit),)))  # For deep copies.


def build_test(
    method: Method,
    presentation: Presentation,
    limit: core.Limit | None,
    found: core.TestOutcome,
    series: Series,
    names: tuple[Any, ...] = (),
    local: LocalWindows | None = None,
    **findings: Any,
) -> ChangeTest:
    """`names` are those of the regressors. `findings` stand in place of a background's."""
    is_spread = presentation.picture == "spreads"
    sizes: dict[str, Any] = {}
    for effect in read_effects(found.effects, series) if found.effects.size else ():
        of_mean = ("jump", "percent") * (not is_spread)
        sizes = effect.fields(of_mean, of_mean or ("ratio",))
    return ChangeTest(
        **sizes,
        statistic=found.statistic,
        pvalue=found.pvalue,
        location=int(series.location(found.location)),
        last_before=series.last_before(found.location),
        first_after=series.first_after(found.location),
        method=with_tuning(method, found.tuning),
        channel_shares=name_shares(found.shares, series) or None,
        ratio=per_channel(found.ratios, series)[0] if is_spread else None,
        path=series.spread(found.path),
        null_distribution=None if limit else found.null_distribution,
        residuals=series.restore(found.residuals) if found.residuals.size else None,
        _series=series,
        _local=local,
        _scanned=found.scanned if found.scanned.size else None,
        _presentation=presentation,
        _limit=limit,
        _cautions=cautions(found, series.shape, found.pvalue <= 0.05, found.location),
        **(findings or background_fields(found, series, names, is_spread)),
    )
