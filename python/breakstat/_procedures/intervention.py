"""The test for a change at dates that are known beforehand."""

from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._input import Series
from .._input.dates import read_dates
from .._input.sizes import Repeats
from .._options.influences import Period, Transform
from .._options.methods import WITHOUT_FREQUENCY, Method, fit_method, for_core
from .._options.pooling import MAX_LENGTH, check_weighing
from .._results.intervention import InterventionTest, Request, build_intervention
from .._runtime.backend import core
from .._types import FloatArray, NanPolicy, Seed
from .options import Keywords, MeanOptions
from .plan import Plan
from .registry import analyse, takes

_EFFECTS = {"jump": (True, False), "slope": (False, True), "both": (True, True)}
_SPARE_VALUES = 5  # Beyond the coefficients, to tell the size of the noise.


def _effect_columns(
    series: Series, rows: list[int], ends: list[int], jump: bool, slope: bool
) -> FloatArray:
    passed = series.times()[:, None] - series.times()[rows]
    is_touched = (passed >= 0) & (np.arange(len(passed))[:, None] < ends)
    return np.hstack([is_touched] * jump + [is_touched * passed] * slope, dtype=np.float64)


@dataclass(kw_only=True)
class InterventionOptions(MeanOptions[core.InterventionOutcome, InterventionTest]):
    at: Any
    until: Any
    effect: str
    confidence_level: float
    methods = WITHOUT_FREQUENCY
    trends = ("auto", "none", "steady")
    adopts_cycle = True

    def __post_init__(self) -> None:
        _checks.one_of("trend", self.trend, self.trends, "and for a new slope effect='slope'")
        super().__post_init__()
        _checks.one_of("effect", self.effect, _EFFECTS)
        self.confidence_level = _checks.probability("confidence_level", self.confidence_level)

    def check_size(self, shape: tuple[int, ...]) -> None:
        _checks.length(shape[0], 8, MAX_LENGTH, "intervention_test")

    def restate(self, series: Series) -> Keywords:
        return {"at": self.at}  # It stays, but the values on each side of it differ.

    def _plan(self, series: Series, n: int) -> Plan[core.InterventionOutcome, InterventionTest]:
        jump, slope = _EFFECTS[self.effect]
        fewest = core.shortest_regression(slope)
        rows, ends = read_dates(self.at, self.until, series, fewest, fewest if slope else 1)
        method, level, trend = fit_method(self.method, n), self.confidence_level, self.trend
        if trend == "auto" and (slope or not self.may_choose):
            trend = "steady" if slope else "none"
        beside = {}
        if self.regressors is not None:
            beside["the intervention"] = _effect_columns(series, rows, ends, jump, slope)
        influences = self.influences(series, self.may_rescale(series), trend, beside)
        columns = 1 + (trend != "none") + len(rows) * (jump + slope) + influences.n_columns
        _checks.length(n, columns + _SPARE_VALUES, user=f"a fit with {columns} coefficients")
        plan = core.InterventionPlan(
            rows=rows,
            ends=ends,
            jump=jump,
            slope=slope,
            confidence_level=level,
            method=for_core(method),
            influences=influences.in_core,
        )
        request = Request(method, level, rows, ends, self.effect, influences.names, trend == "auto")
        build, weighs = partial(build_intervention, request), check_weighing(series, {})
        return Plan(plan, method, build, weighs=weighs, transform=influences.transform)


@takes(InterventionOptions)
def intervention_test(
    x: ArrayLike,
    at: Any,
    *,
    until: Any = None,
    effect: Literal["jump", "slope", "both"] = "jump",
    trend: Literal["auto", "none", "steady"] = "steady",
    period: Period = "auto",
    regressors: ArrayLike | None = None,
    transform: Transform = "none",
    sample_size: ArrayLike | None = None,
    repeats: Repeats = "raise",
    confidence_level: float = 0.95,
    method: Method | str = "sieve",
    n_resamples: int = 9999,
    rng: Seed = None,
    workers: int | None = None,
    nan_policy: NanPolicy = "raise",
    progress: bool | None = None,
) -> InterventionTest:
    r"""Test whether a series changed at a date that was known beforehand, and by how much.

    Parameters
    ----------
    x
        The series.
    at
        The location of the intervention, the first label after it, or a list of these. A whole
        number from 1 to n - 1 is read as a location. A date between two labels stands for the later
        one. For a jump, a single value after it is enough.
    until
        For an effect that ends: the last label that it touches, or the number of values before
        that one. A year, a month or a day is included as a whole. With several dates it is a list,
        in which None marks an effect that lasts.
    effect
        "jump" for a new level, "slope" for a new slope without a jump, or "both".
    trend
        "steady" fits a line through the whole series, so that a trend does not pass for an effect.
        "none" has more power, but is right only if you can rule a trend out. "auto" fits the line
        if `effect` includes a slope, and under the default method also if the data clearly show a
        trend; a weak one then still passes for a jump.
    period, regressors, transform
        A season, control series and the scale. See `help(breakstat)`. The intervention must not act
        on the controls. For counts and rates, "log" compares the means by their ratio, and takes
        zeros too.
    sample_size, repeats
        See `help(breakstat)`. For counts with an exposure, such as a population, pass the counts
        over the exposure as `x`, and the exposure as `sample_size`.
    confidence_level
        The level of the intervals.
    method
        The default resamples an autoregression, and fits the noise again to each resample.
        "block" and "block-permutation" draw its innovations in blocks. "permutation" and
        "bootstrap" are for independent noise. "asymptotic" uses the F and t distributions.
    n_resamples, rng, workers, nan_policy, progress
        See `help(breakstat)`.

    Returns
    -------
    InterventionTest
        The p-value, each intervention's effect and total with their intervals, and the
        counterfactual.

    Notes
    -----
    This is the interrupted time series model. For one date :math:`k`, with a trend and both
    effects, it is

    .. math:: X_t = a + b t + \delta \, 1\{t \ge k\} + \eta \, (t - k)_+ + e_t.

    It is fitted by generalised least squares with autoregressive noise :math:`e_t`, and Wald's
    statistic tests whether the jump :math:`\delta` and the change of slope :math:`\eta` are zero.
    For counts and rates under `transform="log"`, the right side without the noise is the logarithm
    of the mean, which is fitted by quasi-likelihood.

    A date that was picked by looking at the series makes the p-value too small; use `segment` then.
    The test cannot tell the intervention from anything else that happened at that time.

    References
    ----------
    - Box and Tiao (1975), for the interrupted time series.

    Examples
    --------
    >>> deaths = bs.datasets.road_deaths()
    >>> result = bs.intervention_test(deaths, "1983-02", transform="log", rng=1)
    >>> result.pvalue < 0.01, round(result.changes[0].percent)
    (True, -17)
    """
    return analyse(InterventionOptions, locals())
