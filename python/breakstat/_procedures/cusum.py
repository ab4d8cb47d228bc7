"""The test for one change in the mean."""

import math
from functools import partial
from typing import Literal

from numpy.typing import ArrayLike

from .. import _checks
from .._input import Series
from .._input.sizes import Repeats
from .._options.curves import check_weight
from .._options.influences import Period, Transform, check_influences, check_transform, is_plain
from .._options.methods import (
    Frequency,
    Method,
    Sieve,
    for_core,
    resolve_method,
)
from .._options.pooling import check_pool, check_weighing, not_in_time, not_shared
from .._options.scores import Scores, check_scores
from .._options.variance import Estimator, check_variance_choice
from .._plot.tests import Summary
from .._results.change_test import ChangeTest, Presentation, build_test
from .._runtime.backend import core
from .._types import Curve, NanPolicy, Seed
from .limits import read_within_limits
from .plan import Plan
from .registry import planned_by

# The core's statistic, and how it condenses the path.
_STATISTICS: dict[str, tuple[core.CusumKind, Summary]] = {
    "max": (core.CusumKind.MAX, "max"),
    "sum": (core.CusumKind.SUM, "root mean square"),
    "range": (core.CusumKind.RANGE, "signed range"),
}


def _check_trim(trim: object, n: int) -> float:
    share = _checks.number("trim", trim, 0, 0.5, "[)")
    if 2 * math.ceil(share * n - 1e-9) > n:
        raise ValueError(
            f"trim={share} leaves no location in a series of {n} values; "
            f"use at most {math.floor(n // 2 / n * 1000) / 1000}."
        )
    return share


def plan_cusum(
    series: Series,
    statistic: object,
    gamma: object,
    trim: object,
    weight: Curve | None,
    long_run_variance: object,
    scores: object,
    trend: object,
    period: object,
    regressors: object,
    transform: object,
    pool: object,
    method: object,
    aspect: core.Aspect = core.Aspect.MEAN,
) -> Plan[core.TestOutcome, ChangeTest]:
    n = series.shape[0]
    _checks.length(n, 3)
    kind, summary = _checks.choice("statistic", statistic, _STATISTICS)
    chosen = resolve_method(method, n)
    obstacles: dict[str, object] = {
        f"statistic={statistic!r}": statistic != "max",
        "long_run_variance": long_run_variance is not None,
    }
    is_pooled = check_pool(series, pool, not_shared(chosen) | obstacles)
    is_known = _checks.is_number(long_run_variance)
    obstacles = {"scores": scores is not None, "A known long_run_variance": is_known}
    weighs = check_weighing(series, not_in_time(chosen) | obstacles)
    may_choose = isinstance(chosen, Sieve)
    scale = check_transform(
        transform, may_choose and is_plain(series, regressors, scores, long_run_variance)
    )
    influences = check_influences(series, trend, period, regressors, may_choose, transform=scale)
    if isinstance(chosen, Frequency) and chosen.keep is not None:
        if chosen.keep < n and influences.given:
            raise ValueError(
                f"keep={chosen.keep} does not apply beside a trend, a period or regressors, which "
                "have to be fitted to whole resamples; leave it out."
            )
        _check_trim(trim, chosen.keep)
    plan = core.CusumPlan(
        n=n,
        kind=kind,
        weight=check_weight(gamma, weight),
        trim=_check_trim(trim, n),
        variance=check_variance_choice(long_run_variance),
        method=for_core(chosen),
        influences=influences.in_core,
        scores=check_scores(scores, n, is_known),
        aspect=aspect,
    )
    if statistic == "range" and (gamma or trim or weight):
        raise ValueError(
            "gamma, trim and weight do not apply to statistic='range'; leave them out."
        )
    is_mean = aspect is core.Aspect.MEAN
    title = f"CUSUM test for a change in the {aspect.name.lower()}"
    title += f" of {series.shape[-1]} channels" * is_pooled
    presentation = Presentation(title, summary, "means" if is_mean else "spreads")
    build = partial(build_test, chosen, presentation, plan.limit, names=influences.names)
    return Plan(
        plan,
        chosen,
        build,
        ("ratio",) * is_mean,
        weighs=weighs,
        transform=None if scale == "none" else scale,
        size="jump" if is_mean else "ratio",
    )


@planned_by(plan_cusum)
def cusum_test(
    x: ArrayLike,
    *,
    statistic: Literal["max", "sum", "range"] = "max",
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
    """Test for one change in the mean, with the CUSUM statistics of Kirch (2008).

    Parameters
    ----------
    x
        The series.
    statistic
        "max" is the largest value of the path (T1), and "sum" its mean square (T2). "range" is
        the range of the partial sums (Buishand 1982), which also sees a change that is undone.
    gamma
        The path is divided by (t (1 - t)) ** gamma. Values near 0.5 favour changes near the ends.
    trim
        The share of the series at each end in which no change is looked for. With `gamma=0.5` this
        gives T3.
    weight
        A function of t = k / n that multiplies the path, in place of `gamma`.
    long_run_variance
        A known value, the name of an estimator, or None for what suits the method.
    scores
        Test scores that resist outliers in place of the values; see `help(breakstat)`.
    trend, period, regressors
        A line, a season and known influences to allow for; see `help(breakstat)`.
    transform
        "log" analyses the logarithms, and "auto" where they suit the series; see `help(breakstat)`.
    pool
        Whether the columns of `x` are channels that change together; see `help(breakstat)`.
    sample_size, repeats
        For rates, and for several readings a date; see `help(breakstat)`.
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
    series = read_within_limits(
        "cusum_test", x, nan_policy, _checks.flag("pool", pool), sample_size, repeats, method=method
    )
    plan = plan_cusum(
        series,
        statistic,
        gamma,
        trim,
        weight,
        long_run_variance,
        scores,
        trend,
        period,
        regressors,
        transform,
        pool,
        method,
    )
    return plan.analyse(series, n_resamples, rng, workers, progress)
