"""The test for one change in the mean."""

import functools
import math
from dataclasses import dataclass
from typing import Literal

from numpy.typing import ArrayLike

from .. import _checks
from .._backend import core
from .._input import Series, read_series
from .._limits import Limit, apply_limit, bridge_times, darling_erdos
from .._methods import Asymptotic, Frequency, Method, resolve_method
from .._results.change_test import ChangeTest, Presentation, build_test
from .._run import Run
from .._types import Columns, Curve, FloatArray, NanPolicy, Row, Seed
from .plan import TEST_FINDINGS, Plan, analyse, planned_by
from .variance import Estimator, check_variance_choice
from .weights import Weight

_TITLE = "CUSUM test for a change in the mean"
_KOLMOGOROV = Limit("kolmogorov")
_CRAMER_VON_MISES = Limit("cramer-von-mises")


@dataclass(frozen=True, eq=False)
class CusumPlan(Plan[ChangeTest]):
    method: Method
    sum: bool
    weights: FloatArray
    resample_weights: FloatArray
    long_run_variance: str | float | None
    limit: Limit | None

    def run(self, data: FloatArray, run: Run) -> Columns:
        return apply_limit(core.cusum_test(data, self, run), self.limit, run.threads)

    def uses_threads(self) -> bool:
        return self.limit is None or self.limit.law == "bridge"

    def result(self, row: Row, series: Series) -> ChangeTest:
        presentation = Presentation(_TITLE, "root mean square" if self.sum else "max")
        return build_test(row, series, self.method, presentation, self.limit)


def _trimmed_weights(weight: Weight, trim: float, n: int) -> FloatArray:
    first = max(math.ceil(trim * n - 1e-9), 1)
    if 2 * first > n:
        raise ValueError(
            f"trim={trim} leaves no location in a series of {n} values; "
            f"use at most {math.floor(n // 2 / n * 1000) / 1000}."
        )
    return weight.on_grid(n, first, n - first)


def _limit(weight: Weight, trim: float, is_sum: bool, n: int) -> Limit:
    if weight.function is None and trim == 0:
        if weight.gamma == 0:
            return _CRAMER_VON_MISES if is_sum else _KOLMOGOROV
        if weight.gamma == 0.5 and not is_sum:
            return darling_erdos(n)
    times = bridge_times(*weight.support(n, trim, 1 - trim), 768)
    return Limit(
        "bridge", times=tuple(times.tolist()), weights=tuple(weight.at(times).tolist()), sum=is_sum
    )


def plan_cusum(
    shape: tuple[int, ...],
    statistic: object,
    gamma: object,
    trim: object,
    weight: Curve | None,
    long_run_variance: object,
    method: object,
) -> CusumPlan:
    n = shape[0]
    _checks.length(n, 3)
    is_sum = _checks.one_of("statistic", statistic, ("max", "sum")) == "sum"
    weighting = Weight.checked(gamma, weight)
    margin = _checks.number("trim", trim, 0, 0.5, "[)")
    variance = check_variance_choice(long_run_variance)
    chosen = resolve_method(method, n)

    weights = resample_weights = _trimmed_weights(weighting, margin, n)
    if isinstance(chosen, Frequency) and chosen.keep is not None:
        resample_weights = _trimmed_weights(weighting, margin, chosen.keep)
    limit = _limit(weighting, margin, is_sum, n) if isinstance(chosen, Asymptotic) else None
    return CusumPlan(chosen, is_sum, weights, resample_weights, variance, limit)


# Checking the options takes as long as an asymptotic test of a short series, and loops repeat them.
_plan_short_cusum = functools.lru_cache(maxsize=32, typed=True)(plan_cusum)
_PLAIN_OPTIONS = frozenset([str, int, float, type(None)])


@planned_by(plan_cusum, TEST_FINDINGS)
def cusum_test(
    x: ArrayLike,
    *,
    statistic: Literal["max", "sum"] = "max",
    gamma: float = 0.0,
    trim: float = 0.0,
    weight: Curve | None = None,
    long_run_variance: Estimator | float | None = None,
    method: Method | str = "sieve",
    n_resamples: int = 9999,
    rng: Seed = None,
    workers: int | None = None,
    nan_policy: NanPolicy = "raise",
    progress: bool | None = None,
) -> ChangeTest:
    """Test for one change in the mean, with the CUSUM statistics of Kirch (2008).

    Parameters
    ----------
    x
        The series.
    statistic
        "max" is the largest value of the path (T1), and "sum" its mean square (T2).
    gamma
        The path is divided by (t (1 - t)) ** gamma. Values near 0.5 favour changes near the ends.
    trim
        The share of the series at each end in which no change is looked for. With `gamma=0.5` this
        gives T3.
    weight
        A function of t = k / n that multiplies the path, in place of `gamma`.
    long_run_variance
        A known value, the name of an estimator, or None for what suits the method.
    method
        "sieve", "permutation", "bootstrap", "block", "block-permutation", "frequency" or
        "asymptotic", or the object that holds its options. The default allows autocorrelation.
    n_resamples, rng, workers, nan_policy, progress
        See `help(breakstat)`.

    Examples
    --------
    >>> result = bs.cusum_test(bs.datasets.nile(), rng=1)
    >>> result.location, result.last_before, result.pvalue < 0.01
    (28, 1898, True)
    """
    series = read_series(x, nan_policy)
    options = (statistic, gamma, trim, weight, long_run_variance, method)
    is_plain = len(series.values) <= 4096 and _PLAIN_OPTIONS.issuperset(map(type, options))
    plan = (_plan_short_cusum if is_plain else plan_cusum)(series.shape, *options)
    return analyse(plan, series, n_resamples, rng, workers, progress)
