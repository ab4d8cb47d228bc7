"""Tests for a change in the dynamics of one or many channels."""

import math
from collections.abc import Iterable, Set
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._input import Series
from .._options.curves import check_weight
from .._options.methods import Asymptotic, BlockBootstrap, Method, fit_method, for_core
from .._options.pooling import check_scores_fit
from .._options.score_matrices import Covariance, ScoreMatrices, check_matrices
from .._plot.tests import Summary
from .._results.change_test import ChangeTest, Presentation, build_test
from .._runtime.backend import core
from .._types import Curve, NanPolicy, Seed
from .options import Keywords, MethodOptions
from .plan import Plan
from .registry import analyse, takes

MAX_ORDER = 100
MAX_SCORES = 20_000_000
_HIGHEST_CHOSEN_ORDER = 17  # Section 4.2 goes that far, on 250 values.
_STEEP_GAMMA = 0.4  # From about here on, the maximum tends to lie next to an end.
_ROWS_PER_SCORE = 400  # With fewer, a long-run covariance makes a test reject over about 8%.
# With fewer values for each unit of the scores' kurtosis, a test rejects 8% to 15% of series.
_VALUES_FOR_LIMIT, _VALUES_FOR_BASELINE = 1, 4
_FUNCTIONALS = {"max": core.Functional.MAX, "sum": core.Functional.SUM}


def _read_lags(name: str, lags: object) -> tuple[int, ...]:
    if isinstance(lags, np.ndarray):
        lags = lags.tolist()
    if not isinstance(lags, Iterable) or isinstance(lags, str):
        return tuple(range(1, _checks.integer(name, lags, 1, MAX_ORDER) + 1))
    checked: list[int] = []
    for lag in lags:
        if _checks.integer(name, lag, 1, MAX_ORDER) in checked:
            raise ValueError(f"tested_lags has the lag {lag} twice; give each once.")
        checked.append(int(lag))
    if not checked:
        raise ValueError("tested_lags is empty; give some lags, or None for all.")
    return tuple(sorted(checked) if isinstance(lags, Set) else checked)


def _read_search(name: str, search: Any) -> tuple[int, int]:
    if (
        np.shape(search) != (2,)
        or not all(map(_checks.is_integer, search))
        or not 0 <= search[0] < search[1]
    ):
        raise ValueError(f"{name}={search!r} must be a pair of locations, the lower one first.")
    return int(search[0]), int(search[1])


@dataclass(kw_only=True)
class AutoregressionOptions(MethodOptions[core.AutoregressionOutcome, ChangeTest]):
    order: int | str | None
    tested_lags: tuple[int, ...] | None
    alternative: str
    statistic: str
    gamma: float
    weight: Curve | None
    search: tuple[int, int] | None
    covariance: Covariance
    weight_matrix: ArrayLike | None
    baseline: int | None
    is_multivariate = True
    methods = ("bootstrap", "block", "asymptotic")

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.order, str):
            _checks.one_of("order", self.order, ("aic", "bic"), "a number")
        else:
            self._check("order", _checks.integer, 1, MAX_ORDER)
        self._check("tested_lags", _read_lags)
        self._check("search", _read_search)
        self._check("baseline", _checks.integer, 1)
        alternative = _checks.one_of("alternative", self.alternative, ("single", "epidemic"))
        self._is_epidemic = alternative == "epidemic"
        self._functional = _checks.choice("statistic", self.statistic, _FUNCTIONALS)
        self._weight = check_weight(self.gamma, self.weight)
        self._is_standardised = self.gamma == 0.5 and self.statistic == "max" and not self.search
        if self._is_epidemic and (self.gamma or self.weight is not None):
            raise ValueError(
                "gamma and weight do not apply to alternative='epidemic'; leave them out, and "
                "limit the locations with search."
            )

    def check_size(self, shape: tuple[int, ...]) -> None:
        _checks.length(shape[0], 8)
        check_scores_fit(shape, 1, "autoregression_test", _checks.MAX_LENGTH)

    def _check_positions(self, n: int) -> None:
        _checks.fits("search", self.search[1] if self.search else None, n, n)
        _checks.fits("baseline", self.baseline, n, n)

    def restate(self, series: Series) -> Keywords:
        self._check_positions(len(series.values))
        moved: Keywords = {"baseline": series.count_kept(self.baseline)} if self.baseline else {}
        if self.search:
            low, high = moved["search"] = tuple(map(series.count_kept, self.search))
            if low == high:
                raise ValueError(f"search={self.search!r} holds only missing values; widen it.")
        return moved

    def _window(self, length: int, order: int) -> tuple[int, int]:
        low, high = self.search or (0, length)
        first, last = max(low - order, 1), min(high, length - 1 + self._is_epidemic) - order
        if last <= first:
            raise ValueError(
                f"search={self.search} leaves fewer than two locations after the {order} values "
                "that start the regression; widen it."
            )
        return first, last

    def _plan_order(
        self, length: int, channels: int, matrices: ScoreMatrices, method: Method, order: int
    ) -> core.OrderPlan:
        _checks.fits("order", order, (length - 1) // 4, length)
        tested = self.tested_lags or range(1, order + 1)
        if max(tested) > order:
            raise ValueError(
                f"tested_lags={max(tested)} exceeds order={order}; use at most the order."
            )
        if max(length, 512) * channels * len(tested) > MAX_SCORES:
            raise ValueError(
                f"{length:,} values of {channels} channels with {len(tested)} tested lags are "
                f"past the limit of {MAX_SCORES:,} scores; use fewer of any of them."
            )
        if self.baseline is not None and self.baseline < max(4 * order + 1, 8):
            raise ValueError(
                f"baseline={self.baseline} is too short for order {order}; "
                f"use at least {max(4 * order + 1, 8)}."
            )
        n, rows = length - order, (self.baseline or length) - order
        matrices.check_size(channels * len(tested), rows)
        if isinstance(method, BlockBootstrap):
            _checks.fits("block length", vars(method)["length"], rows // 2, rows)
        first, last = self._window(length, order)
        weights, limit = self._weight.on_grid(n, first, min(last, n - 1))[first : last + 1], None
        if isinstance(method, Asymptotic):
            low, high = (first / n, last / n) if self.search or self._is_standardised else (0, 1)
            points = 256 if self.search else 512
            limit = core.bridge_limit(
                self._weight, n, low, high, points, self._functional, self._is_epidemic
            )
        return core.OrderPlan(
            order=order,
            tested_lags=tested,
            first=first,
            last=last,
            baseline=rows if self.baseline else 0,
            weights=weights,
            limit=limit,
        )

    def _plan(self, series: Series, n: int) -> Plan[core.AutoregressionOutcome, ChangeTest]:
        self._check_positions(n)
        channels, method = math.prod(series.shape[1:]), fit_method(self.method, n)
        fixed = self.order if isinstance(self.order, int) else None
        lags = len(self.tested_lags) if self.tested_lags else fixed
        matrices = check_matrices(self.covariance, self.weight_matrix, lags, channels)
        plan_order = partial(self._plan_order, n, channels, matrices, method)
        lowest = fixed or max(self.tested_lags or [1])
        _checks.fits("order" if fixed else "tested_lags", lowest, (n - 1) // 4, n)
        highest = fixed or min(math.isqrt(self.baseline or n) + 2, _HIGHEST_CHOSEN_ORDER)
        orders = [plan_order(lowest)]
        with suppress(ValueError):  # The other options leave no room for a higher order.
            for order in range(lowest + 1, highest + 1):
                orders.append(plan_order(order))
        plan = core.AutoregressionPlan(
            orders=orders,
            by_bic=self.order == "bic",
            matrices=matrices.in_core,
            functional=self._functional,
            epidemic=self._is_epidemic,
            long_run=matrices.long_run,
            steep=self.gamma > _STEEP_GAMMA and self.statistic == "max",
            standardised=self._is_standardised,
            method=for_core(method),
        )
        build = partial(self._build, matrices, method)
        return Plan(plan, method, build, () if self._is_epidemic else ("end",))

    def _cautions(
        self, matrices: ScoreMatrices, found: core.AutoregressionOutcome, shape: tuple[int, ...]
    ) -> list[str]:
        notes = []
        values, lags = self.baseline or shape[0], len(self.tested_lags or range(found.order))
        needed = _ROWS_PER_SCORE * lags * (shape[1] if matrices.full else 1)
        if matrices.long_run and values < needed:
            notes.append(
                f"from fewer than {needed:,} values, this long-run covariance makes the test "
                "reject too often; use a parametric one"
            )
        enough = _VALUES_FOR_BASELINE if self.baseline else _VALUES_FOR_LIMIT
        is_exposed = self.baseline or isinstance(self.method, Asymptotic)
        if is_exposed and values < enough * found.score_kurtosis:
            notes.append(
                "a few values carry the variance, as with rare events or heavy tails, so the test "
                "rejects too often; resample, and give no baseline"
            )
        return notes

    def _build(
        self,
        matrices: ScoreMatrices,
        method: Method,
        found: core.AutoregressionOutcome,
        series: Series,
    ) -> ChangeTest:
        kind = "an epidemic" if self._is_epidemic else "a"
        title = f"Test for {kind} change in an autoregression of order {found.order}"
        summed: Summary = "sum over pairs" if self._is_epidemic else "mean"
        shown = Presentation(title, "max" if self.statistic == "max" else summed, "series")
        test = build_test(method, shown, found.limit, found, series)
        notes = self._cautions(matrices, found, series.shape) if found.pvalue <= 0.05 else []
        test = replace(test, order=found.order, _cautions=(*test._cautions, *notes))
        if not self._is_epidemic:
            return test
        return replace(
            test,
            end=int(series.location(found.end)),
            last_before_end=series.last_before(found.end),
            first_after_end=series.first_after(found.end),
        )


@takes(AutoregressionOptions)
def autoregression_test(
    x: ArrayLike,
    order: int | Literal["aic", "bic"] | None = None,
    *,
    tested_lags: int | Iterable[int] | None = None,
    alternative: Literal["single", "epidemic"] = "single",
    statistic: Literal["max", "sum"] = "max",
    gamma: float = 0.0,
    weight: Curve | None = None,
    search: tuple[int, int] | None = None,
    covariance: Covariance = "parametric",
    weight_matrix: ArrayLike | None = None,
    baseline: int | None = None,
    method: Method | str = "bootstrap",
    n_resamples: int = 9999,
    rng: Seed = None,
    workers: int | None = None,
    nan_policy: NanPolicy = "raise",
    progress: bool | None = None,
) -> ChangeTest:
    r"""Test for a change in the autoregressive coefficients of one or many channels.

    Parameters
    ----------
    x
        The series, of shape (n,) or (n, channels).
    order
        The order of the autoregression, or the criterion that chooses it: "aic" or "bic". None
        means "aic". A criterion tries the orders up to 17, or fewer below 225 values, and warns if
        it chooses the highest. With a `baseline`, it uses only those values.
    tested_lags
        The lags whose coefficients are tested, such as [1, 12]. A number p means the lags 1 to p,
        and None means all.
    alternative
        "single" is one lasting change. "epidemic" is a change that is later undone.
    statistic
        "max" takes the largest value over the locations, and "sum" adds the values up.
    gamma, weight
        As in `cusum_test`, but the weight enters squared. They apply only to a single change.
    search
        The lowest and the highest location to consider.
    covariance
        How the covariance of the scores is estimated. "parametric" assumes that the model is right,
        and "long-run" allows for dependent scores. Both treat each channel separately, while
        "parametric-full" and "long-run-full" estimate it across the channels. A known covariance is
        given as a matrix.
    weight_matrix
        The matrix H below. None uses the inverse of the covariance. A matrix here or in
        `covariance` has either a row for each tested lag, and then serves every channel, or a row
        for each lag of each channel.
    baseline
        Estimate the covariance from `x[:baseline]`, which is known to hold no change. None splits
        the series at the estimated change.
    method
        "bootstrap" and "block" draw the same times for all channels, and so allow for dependence
        between them. "asymptotic" assumes independent channels, unless the covariance covers them
        all.
    n_resamples, rng, workers, nan_policy, progress
        See `help(breakstat)`.

    Returns
    -------
    ChangeTest
        The p-value, the most likely location, the `end` of an epidemic, and each channel's share of
        the evidence.

    Notes
    -----
    Each channel is centred and regressed on its own past only. Its scores are its residuals times
    its past values at the tested lags. With :math:`Z_k` the sum of the first :math:`k` score
    vectors, the default statistic is

    .. math:: \max_k \frac{1}{n} Z_k^\top H Z_k.

    The test rejects too often in very short series, and can do so if the order is too low; check
    the result's `plot_residuals()`. It also rejects too often with a long-run covariance from few
    values, and on rare events under "asymptotic" or with a `baseline`.

    References
    ----------
    - Muhsal, B. (2013). Change-Point Methods for Multivariate Autoregressive Models and Multiple
      Structural Breaks in the Mean.

    Examples
    --------
    >>> x = np.random.default_rng(1).normal(size=(600, 3))
    >>> x[300:, 1] += 0.8 * x[299:-1, 1]
    >>> result = bs.autoregression_test(x, rng=1)
    >>> result.pvalue < 0.01, result.channel_shares[1] > 0.8
    (True, True)
    """
    return analyse(AutoregressionOptions, locals())
