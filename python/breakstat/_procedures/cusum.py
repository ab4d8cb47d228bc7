"""The test for one change in the mean."""

import math
from dataclasses import dataclass
from functools import partial
from typing import ClassVar, Literal

from numpy.typing import ArrayLike

from .. import _checks
from .._input import Series
from .._input.sizes import Repeats
from .._options.curves import check_weight
from .._options.influences import Period, Transform
from .._options.methods import ALL_METHODS, Frequency, Method, fit_method, for_core
from .._options.pooling import check_weighing, not_in_time, not_shared, refuse_beside
from .._options.scores import Scores, check_scores
from .._options.variance import Estimator, check_variance_choice
from .._plot.tests import Summary
from .._results.change_test import ChangeTest, Presentation, build_test
from .._runtime.backend import core
from .._types import Curve, NanPolicy, Seed
from .options import PoolOptions
from .plan import Plan
from .registry import analyse, takes

# How each statistic condenses the path, and the options that do not apply to it.
_STATISTICS: dict[str, tuple[Summary, tuple[str, ...]]] = {
    "max": ("max", ()),
    "sum": ("root mean square", ()),
    "range": ("signed range", ("gamma", "trim", "weight")),
    "self-normalised": ("max", ("gamma", "weight", "long_run_variance")),
}


def _check_trim(trim: float, n: int) -> None:
    if 2 * math.ceil(trim * n - 1e-9) > n:
        raise ValueError(
            f"trim={trim} leaves no location in a series of {n} values; "
            f"use at most {math.floor(n // 2 / n * 1000) / 1000}."
        )


@dataclass(kw_only=True)
class CusumOptions(PoolOptions[core.TestOutcome, ChangeTest]):
    statistic: str
    gamma: float
    trim: float
    weight: Curve | None
    long_run_variance: Estimator | float | None
    scores: Scores | None
    methods = ALL_METHODS
    changes_in: ClassVar[str] = "mean"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._summary, excluded = _checks.choice("statistic", self.statistic, _STATISTICS)
        self._weight = check_weight(self.gamma, self.weight)
        self._variance = check_variance_choice(self.long_run_variance)
        self.trim = _checks.number("trim", self.trim, 0, 0.5, "[)")
        if any(getattr(self, name) for name in excluded):
            raise ValueError(
                f"{', '.join(excluded[:-1])} and {excluded[-1]} do not apply to "
                f"statistic={self.statistic!r}; leave them out."
            )
        if self.pool:
            obstacles = not_shared(self.method)
            obstacles[f"statistic={self.statistic!r}"] = self.statistic != "max"
            obstacles["long_run_variance"] = self.long_run_variance is not None
            refuse_beside("pool=True", obstacles)

    def _plan(self, series: Series, n: int) -> Plan[core.TestOutcome, ChangeTest]:
        is_mean = self.changes_in == "mean"
        _checks.length(n, 3 if is_mean else 6)
        _check_trim(self.trim, n)
        method, is_known = fit_method(self.method, n), _checks.is_number(self.long_run_variance)
        obstacles = {"scores": self.scores is not None, "A known long_run_variance": is_known}
        weighs = check_weighing(series, not_in_time(method) | obstacles)
        may_rescale = self.may_rescale(series, self.scores, self.long_run_variance)
        influences = self.influences(series, may_rescale)
        if isinstance(method, Frequency) and method.keep is not None:
            if method.keep < n and influences.given:
                raise ValueError(
                    f"keep={method.keep} does not apply beside a trend, a period or regressors, "
                    "which have to be fitted to whole resamples; leave it out."
                )
            _check_trim(self.trim, method.keep)
        plan = core.CusumPlan(
            n=n,
            statistic=self.statistic,
            weight=self._weight,
            trim=self.trim,
            variance=self._variance,
            method=for_core(method),
            influences=influences.in_core,
            scores=check_scores(self.scores, n, is_known),
            changes_in=self.changes_in,
        )
        title = f"CUSUM test for a change in the {self.changes_in}"
        title += f" of {series.shape[1]} channels" if series.shape[1:] else ""
        presentation = Presentation(title, self._summary, "means" if is_mean else "spreads")
        build = partial(build_test, method, presentation, plan.limit, names=influences.names)
        size, unused = ("jump", ("ratio",)) if is_mean else ("ratio", ())
        return Plan(
            plan, method, build, unused, weighs=weighs, transform=influences.asked, size=size
        )


@takes(CusumOptions)
def cusum_test(
    x: ArrayLike,
    *,
    statistic: Literal["max", "sum", "range", "self-normalised"] = "max",
    gamma: float = 0.0,
    trim: float = 0.0,
    weight: Curve | None = None,
    long_run_variance: Estimator | float | None = None,
    scores: Scores | None = None,
    trend: Literal["none", "steady"] = "none",
    period: Period = "auto",
    regressors: ArrayLike | None = None,
    transform: Transform = "none",
    pool: bool = False,
    sample_size: ArrayLike | None = None,
    repeats: Repeats = "raise",
    method: Method | str = "sieve",
    n_resamples: int = 9999,
    rng: Seed = None,
    workers: int | None = None,
    nan_policy: NanPolicy = "raise",
    progress: bool | None = None,
) -> ChangeTest:
    r"""Test for one change in the mean, with a cumulative sum (CUSUM) statistic.

    Parameters
    ----------
    x
        The series.
    statistic
        "max" is the largest value of the path defined below, and "sum" is its mean square. They are
        T1 and T2 of Kirch (2008). "range" is the range of the partial sums, which also detects a
        change that is later undone. "self-normalised" needs no long-run variance, since it divides
        by the variation of the partial sums on both sides of each location.
    gamma
        The exponent of the weight, from 0 to 0.5. Values near 0.5 favour changes near the ends.
    trim
        The share of the series at each end in which no change is looked for. With `gamma=0.5` this
        gives Kirch's T3.
    weight
        A function of t = k / n that multiplies the path, in place of `gamma`.
    long_run_variance
        A known value, or an estimator's name as in `breakstat.long_run_variance`. None uses the
        estimator that suits the method.
    scores
        Replace the values by scores that resist outliers, such as ranks. See `help(breakstat)`.
    trend, period, regressors
        A line, a season and known influences to allow for. See `help(breakstat)`.
    transform
        "log" analyses the logarithms, and "auto" does so where they suit the series. See
        `help(breakstat)`.
    pool
        Whether the columns of `x` are channels that change together. See `help(breakstat)`.
    sample_size, repeats
        For rates, and for several readings on one date. See `help(breakstat)`.
    method
        "sieve", "permutation", "bootstrap", "block", "block-permutation", "frequency",
        "stationary", "tapered", "dependent-wild", "tft" or "asymptotic"; the object that holds its
        options; or a `Scheme` of your own. The default allows for autocorrelation.
    n_resamples, rng, workers, nan_policy, progress
        See `help(breakstat)`.

    Returns
    -------
    ChangeTest
        The p-value, the most likely location, and the jump if it is significant.

    Notes
    -----
    With the long-run variance :math:`\tau^2` and :math:`t = k/n`, the path at location :math:`k` is

    .. math:: \frac{|S_k|}{\tau \sqrt{n} \, [t (1 - t)]^\gamma},

    where :math:`S_k = \sum_{i=1}^k (X_i - \bar X)` are the partial sums of the centred series.

    The model is at most one step in the mean, plus noise. Several changes can hide each other, so
    use `segment` for those. A trend that was not allowed for, or a random walk, passes for a
    change. The test can reject too often in a short series with strong autocorrelation.

    References
    ----------
    - Kirch, C. (2008). Resampling in the frequency domain of time series to determine critical
      values for change-point tests.
    - Buishand (1982), for the range of the partial sums.
    - Shao and Zhang (2010), for the self-normalised statistic.

    Examples
    --------
    >>> result = bs.cusum_test(bs.datasets.nile(), rng=1)
    >>> result.location, result.last_before, result.pvalue < 0.01
    (28, 1898, True)
    """
    return analyse(CusumOptions, locals())
