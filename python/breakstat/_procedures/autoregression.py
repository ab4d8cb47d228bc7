"""Tests for a change in the dynamics of one or many channels."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._backend import core
from .._input import Series, read_series
from .._limits import Limit, bridge_times, darling_erdos
from .._methods import Asymptotic, BlockBootstrap, Method, resolve_method
from .._results.change_test import ChangeTest, Presentation, build_test
from .._run import Run
from .._types import Columns, Curve, FloatArray, NanPolicy, Row, Seed
from .plan import TEST_FINDINGS, Plan, analyse, place_rows, planned_by
from .weights import Weight

_FINDINGS = {**TEST_FINDINGS, "end": -1, "order": -1, "channel_shares": (np.nan,)}
MAX_ORDER = 100
MAX_SCORES = 20_000_000
_HIGHEST_CHOSEN_ORDER = 16
_MOST_DARLING_ERDOS = 2  # In more dimensions that limit is far off at any real length.


@dataclass(frozen=True, eq=False)
class FixedOrderPlan(Plan[ChangeTest]):
    """Its positions count the rows of the regression, as the core's options do."""

    method: Method
    order: int
    tested_lags: int
    epidemic: bool
    sum: bool
    long_run: bool
    first: int
    weights: FloatArray
    baseline: int
    bridge: Limit | None
    """The simulated limit of the asymptotic method, for one dimension."""
    standardised_rows: int | None
    """The n of Darling and Erdős's limit, for the statistic that has it."""
    notes: tuple[str, ...]

    def _limit(self, bridge: Limit, channels: int) -> Limit:
        """Channels that are left out have no share, and do not count."""
        dimensions = max(channels, 1) * self.tested_lags
        if self.standardised_rows and dimensions <= _MOST_DARLING_ERDOS:
            return darling_erdos(self.standardised_rows, dimensions)._replace(squared=True)
        return bridge._replace(dimensions=dimensions, squared=not self.sum)

    def run(self, data: FloatArray, run: Run) -> Columns:
        columns = core.autoregression_test(data, self, run)
        if self.bridge is not None:
            counts = np.count_nonzero(columns["channel_shares"], axis=1)
            for count in np.unique(counts).tolist():
                limit, members = self._limit(self.bridge, count), counts == count
                columns["pvalue"][members] = limit.tail(columns["statistic"][members], run.threads)
        columns["order"] = np.full(len(data), self.order)
        if not self.epidemic:
            del columns["end"]
        return columns

    def result(self, row: Row, series: Series) -> ChangeTest:
        kind = "an epidemic" if self.epidemic else "a"
        title = f"Test for {kind} change in an autoregression of order {self.order}"
        summary: Literal["mean", "sum over pairs"] = "sum over pairs" if self.epidemic else "mean"
        presentation = Presentation(title, summary if self.sum else "max", "series")
        shares = {series.channel_name(c): v for c, v in enumerate(row["channel_shares"].tolist())}
        extras: dict[str, Any] = {"order": self.order, "channel_shares": shares}
        if self.epidemic:
            extras["end"] = int(series.location(row["end"]))
            extras["last_before_end"] = series.last_before(row["end"])
            extras["first_after_end"] = series.first_after(row["end"])
        live = int(np.count_nonzero(row["channel_shares"]))
        limit = None if self.bridge is None else self._limit(self.bridge, live)
        return build_test(row, series, self.method, presentation, limit, self.notes, **extras)


@dataclass(frozen=True)
class ChosenOrderPlan(Plan[ChangeTest]):
    method: Method
    plans: dict[int, FixedOrderPlan]

    def run(self, data: FloatArray, run: Run) -> Columns:
        chosen = core.choose_orders(
            data, max(self.plans), run._replace(n_resamples=0, progress=None)
        )
        orders = np.maximum(chosen, min(self.plans))
        columns: Columns = {}
        for order in np.unique(orders).tolist():
            members = np.flatnonzero(orders == order)
            part = run.for_part(members, int(np.sum(orders < order)))
            place_rows(columns, self.plans[order].run(data[members], part), members, len(data))
        return columns

    def result(self, row: Row, series: Series) -> ChangeTest:
        return self.plans[row["order"]].result(row, series)


@dataclass(frozen=True)
class _Options:
    """The checked options, before the order is known."""

    length: int
    channels: int
    tested_lags: int | None
    epidemic: bool
    sum: bool
    weight: Weight
    search: tuple[int, int] | None
    long_run: bool
    baseline: int | None
    method: Method

    def window(self, order: int) -> tuple[int, int]:
        low, high = self.search or (0, self.length)
        first, last = max(low - order, 1), min(high, self.length - 1 + self.epidemic) - order
        if last <= first:
            raise ValueError(
                f"search={self.search} leaves fewer than two locations after the {order} values "
                "that start the regression; widen it."
            )
        return first, last

    @property
    def is_standardised(self) -> bool:
        return self.weight.gamma == 0.5 and not self.sum and self.search is None

    def bridge(self, order: int) -> Limit:
        n = self.length - order
        low, high = self.window(order) if self.search or self.is_standardised else (0, n)
        span = self.weight.support(n, low / n, high / n)
        times = bridge_times(*span, 256 if self.search else 512, even=self.epidemic)
        weights = tuple(self.weight.at(times).tolist())
        return Limit(
            "bridge",
            times=tuple(times.tolist()),
            weights=weights,
            sum=self.sum,
            epidemic=self.epidemic,
        )

    def notes(self, order: int, lags: int) -> tuple[str, ...]:
        """Next to an end the sums hold a few scores, whose tails are far from normal."""
        first, last = self.window(order)
        if (
            isinstance(self.method, Asymptotic)
            and self.weight.gamma > 0.4
            and not self.sum
            and self.channels * lags > _MOST_DARLING_ERDOS
            and min(first, self.length - order - last) < 20
        ):
            return ("with this gamma the limit rejects too often; resample, or narrow the search",)
        return ()

    def plan(self, order: int) -> FixedOrderPlan:
        _checks.fits("order", order, (self.length - 1) // 4, self.length)
        lags = self.tested_lags or order
        if lags > order:
            raise ValueError(f"tested_lags={lags} exceeds order={order}; use at most the order.")
        if max(self.length, 512) * self.channels * lags > MAX_SCORES:
            raise ValueError(
                f"{self.length:,} values of {self.channels} channels with {lags} tested lags are "
                f"past the limit of {MAX_SCORES:,} scores; use fewer of any of them."
            )
        if self.baseline is not None and self.baseline < max(4 * order + 1, 8):
            raise ValueError(
                f"baseline={self.baseline} is too short for order {order}; "
                f"use at least {max(4 * order + 1, 8)}."
            )
        rows = (self.baseline or self.length) - order
        if isinstance(self.method, BlockBootstrap):
            _checks.fits("block length", self.method.length, rows // 2, rows)
        first, last = self.window(order)
        n = self.length - order
        is_asymptotic = isinstance(self.method, Asymptotic)
        return FixedOrderPlan(
            method=self.method,
            order=order,
            tested_lags=lags,
            epidemic=self.epidemic,
            sum=self.sum,
            long_run=self.long_run,
            first=first,
            weights=self.weight.on_grid(n, first, min(last, n - 1))[first : last + 1],
            baseline=rows if self.baseline else 0,
            bridge=self.bridge(order) if is_asymptotic else None,
            standardised_rows=n if self.is_standardised else None,
            notes=self.notes(order, lags),
        )


def _check_search(search: Any, n: int) -> tuple[int, int] | None:
    if search is None:
        return None
    if (
        np.shape(search) != (2,)
        or not all(map(_checks.is_integer, search))
        or not 0 <= search[0] < search[1]
    ):
        raise ValueError(f"search={search!r} must be a pair of locations, the lower one first.")
    _checks.fits("search", search[1], n, n)
    return int(search[0]), int(search[1])


def _optional_count(name: str, value: object, most: int | None = None) -> int | None:
    return None if value is None else _checks.integer(name, value, 1, most)


def plan_autoregression(
    shape: tuple[int, ...],
    order: object,
    tested_lags: object,
    alternative: object,
    statistic: object,
    gamma: object,
    weight: Curve | None,
    search: object,
    covariance: object,
    baseline: object,
    method: object,
) -> FixedOrderPlan | ChosenOrderPlan:
    n, channels = (*shape, 1)[:2]
    _checks.length(n, 8)
    _checks.integer("the number of channels", channels, 1)
    options = _Options(
        n,
        channels,
        _optional_count("tested_lags", tested_lags, MAX_ORDER),
        _checks.one_of("alternative", alternative, ("single", "epidemic")) == "epidemic",
        _checks.one_of("statistic", statistic, ("max", "sum")) == "sum",
        Weight.checked(gamma, weight),
        _check_search(search, n),
        _checks.one_of("covariance", covariance, ("parametric", "long-run")) == "long-run",
        _optional_count("baseline", baseline),
        resolve_method(method, n, ("bootstrap", "block", "asymptotic")),
    )
    _checks.fits("baseline", options.baseline, n, n)
    if options.epidemic and options.weight != Weight(0.0):
        raise ValueError(
            "gamma and weight do not apply to alternative='epidemic'; leave them out, and limit "
            "the locations with search."
        )
    if order is not None:
        return options.plan(_checks.integer("order", order, 1, MAX_ORDER))

    _checks.fits("tested_lags", options.tested_lags, (n - 1) // 4, n)
    lowest = options.tested_lags or 1
    plans = {lowest: options.plan(lowest)}
    for candidate in range(lowest + 1, min(int(math.cbrt(n + 0.5)) + 1, _HIGHEST_CHOSEN_ORDER) + 1):
        try:
            plans[candidate] = options.plan(candidate)
        except ValueError:
            break  # The other options leave no room for this order.
    return ChosenOrderPlan(options.method, plans)


def _restate_positions(
    series: Series, search: object, baseline: object, **others: object
) -> dict[str, Any]:
    moved: dict[str, Any] = {}
    if series.kept is not None:
        if window := _check_search(search, len(series.values)):
            low, high = moved["search"] = tuple(map(series.count_kept, window))
            if low == high:
                raise ValueError(f"search={search!r} holds only missing values; widen it.")
        if end := _optional_count("baseline", baseline):
            _checks.fits("baseline", end, len(series.values), len(series.values))
            moved["baseline"] = series.count_kept(end)
    return moved


@planned_by(plan_autoregression, _FINDINGS, channels=True, restate=_restate_positions)
def autoregression_test(
    x: ArrayLike,
    order: int | None = None,
    *,
    tested_lags: int | None = None,
    alternative: Literal["single", "epidemic"] = "single",
    statistic: Literal["max", "sum"] = "max",
    gamma: float = 0.0,
    weight: Curve | None = None,
    search: tuple[int, int] | None = None,
    covariance: Literal["parametric", "long-run"] = "parametric",
    baseline: int | None = None,
    method: Method | str = "bootstrap",
    n_resamples: int = 9999,
    rng: Seed = None,
    workers: int | None = None,
    nan_policy: NanPolicy = "raise",
    progress: bool | None = None,
) -> ChangeTest:
    """Test for a change in the autoregression of one or many channels, after Muhsal (2013).

    Each channel is centred, and regressed on its own past only.

    Parameters
    ----------
    x
        Of shape (n,) or (n, channels).
    order
        The order of the autoregression. None chooses it by AIC.
    tested_lags
        Only the first so many lags are tested. None tests all.
    alternative
        "single" is one lasting change. "epidemic" is a change that is later undone.
    statistic
        The largest value over the locations, or their sum.
    gamma, weight
        As in `cusum_test`, but the weight enters squared. Only for a single change.
    search
        The lowest and the highest location to consider.
    covariance
        "parametric" takes the model to be right. "long-run" allows for dependent scores.
    baseline
        Estimate the covariance from `x[:baseline]`, which is known to hold no change. None splits
        the series at the estimated change.
    method
        "bootstrap" or "block" draw the same times for all channels, and so allow dependence between
        them. "asymptotic" assumes independent channels.
    n_resamples, rng, workers, nan_policy, progress
        See `help(breakstat)`.

    Examples
    --------
    >>> x = np.random.default_rng(1).normal(size=(600, 3))
    >>> x[300:, 1] += 0.8 * x[299:-1, 1]
    >>> result = bs.autoregression_test(x, rng=1)
    >>> result.pvalue < 0.01, result.channel_shares[1] > 0.8
    (True, True)
    """
    series = read_series(x, nan_policy, channels=True)
    moved = _restate_positions(series, search, baseline)
    search, baseline = moved.get("search", search), moved.get("baseline", baseline)
    plan = plan_autoregression(
        series.shape,
        order,
        tested_lags,
        alternative,
        statistic,
        gamma,
        weight,
        search,
        covariance,
        baseline,
        method,
    )
    return analyse(plan, series, n_resamples, rng, workers, progress)
