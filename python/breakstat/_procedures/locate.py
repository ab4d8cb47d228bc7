"""The location of one change in the mean."""

from dataclasses import dataclass, field
from functools import partial
from typing import Literal

from numpy.typing import ArrayLike

from .. import _checks
from .._input import Series
from .._input.sizes import Repeats
from .._options.influences import Period, Transform
from .._options.methods import (
    OF_RESIDUALS,
    WITHOUT_FREQUENCY,
    Asymptotic,
    Method,
    fit_method,
    for_core,
    refuse_known_variance,
)
from .._options.pooling import check_weighing, not_in_time, refuse_beside
from .._options.variance import Estimator, check_variance_choice
from .._results.change import Change, build_change
from .._runtime.backend import core
from .._types import NanPolicy, Seed
from .options import PoolOptions
from .plan import Plan
from .registry import analyse, takes


@dataclass(kw_only=True)
class LocateOptions(PoolOptions[core.LocateOutcome, Change]):
    gamma: float
    confidence_level: float
    interval: str | None
    long_run_variance: Estimator | float | None
    further_levels: tuple[float, ...] = field(default=(), init=False)
    """For the curves of a study."""
    # Wild multipliers leave the few residuals beside the change in place, and intervals too short.
    methods = (*WITHOUT_FREQUENCY, *(name for name in OF_RESIDUALS if name != "dependent-wild"))

    def __post_init__(self) -> None:
        super().__post_init__()
        self.gamma = _checks.number("gamma", self.gamma, 0, 0.5)
        self.confidence_level = _checks.probability("confidence_level", self.confidence_level)
        if self.interval is not None:
            _checks.one_of("interval", self.interval, ("profile", "basic"))
        self._variance = check_variance_choice(self.long_run_variance)
        refuse_known_variance(self.method, self._variance.known)
        self._obstacles = not_in_time(self.method) | {
            f"gamma={self.gamma}": self.gamma != 0.5,
            "interval='basic'": self.interval == "basic",
            "long_run_variance": self.long_run_variance is not None,
        }
        if self.pool:
            refuse_beside("pool=True", self._obstacles)

    def _plan(self, series: Series, n: int) -> Plan[core.LocateOutcome, Change]:
        _checks.length(n, 3)
        method, weighs = fit_method(self.method, n), check_weighing(series, self._obstacles)
        is_usual = (self.may_choose and self.gamma == 0.5) or len(series.shape) == 2 or weighs
        profile = is_usual if self.interval is None else self.interval == "profile"
        if self.long_run_variance is not None and not (profile or isinstance(method, Asymptotic)):
            raise ValueError(
                f"long_run_variance={self._variance.known or self.long_run_variance!r} does not "
                "apply to the basic bootstrap interval; leave it out, or use interval='profile' or "
                "method='asymptotic'."
            )
        influences = self.influences(series, self.may_rescale(series, self.long_run_variance))
        plan = core.LocatePlan(
            gamma=self.gamma,
            profile=profile,
            levels=(self.confidence_level, *self.further_levels),
            variance=self._variance,
            method=for_core(method),
            influences=influences.in_core,
        )
        unused = () if self.further_levels else ("further_intervals",)
        build = partial(build_change, method, self.confidence_level, influences.names)
        return Plan(
            plan, method, build, unused, weighs=weighs, transform=influences.asked, size="jump"
        )


@takes(LocateOptions)
def locate_change(
    x: ArrayLike,
    *,
    gamma: float = 0.5,
    confidence_level: float = 0.95,
    interval: Literal["profile", "basic"] | None = None,
    long_run_variance: Estimator | float | None = None,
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
) -> Change:
    r"""Estimate where one change in the mean lies, with a confidence interval.

    Parameters
    ----------
    x
        The series.
    gamma
        The exponent of the estimator below, from 0 to 0.5. The default is least squares.
    confidence_level
        The level of the interval. The result's `confidence_interval` gives other levels without
        resampling again.
    interval
        "profile" spans the locations that fit nearly as well as the best one. "basic" is the
        interval of Hušková and Kirch (2008), which covers too seldom when the jump is small. None
        means "profile" for the sieve with `gamma=0.5`, for pooled channels and with sample sizes,
        and otherwise "basic".
    long_run_variance
        A known value or the name of an estimator, for the profile and the asymptotic intervals.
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
        "sieve", "block", "bootstrap", "permutation", "block-permutation", "stationary", "tapered",
        "tft" or "asymptotic"; the object that holds its options; or a `Scheme` of your own.
    n_resamples, rng, workers, nan_policy, progress
        See `help(breakstat)`.

    Returns
    -------
    Change
        The location and the jump, each with its confidence interval.

    Notes
    -----
    The estimate is that of equation (1.4) in Hušková and Kirch (2008):

    .. math:: \hat m = \operatorname{argmax}_k \left( \frac{n}{k (n - k)} \right)^\gamma |S_k|,

    where :math:`S_k = \sum_{i=1}^k (X_i - \bar X)` are the partial sums of the centred series.

    The model has exactly one step in the mean, so a location is returned even if nothing changed.
    Without clear evidence of a change, the profile interval is the whole series. Use `cusum_test`
    to ask whether there is a change, and `segment` if there may be several.

    References
    ----------
    - Hušková, M. and Kirch, C. (2008). Bootstrapping confidence intervals for the change-point of
      time series.
    - Siegmund (1988), for the likelihood-ratio interval.

    Examples
    --------
    >>> change = bs.locate_change(bs.datasets.nile(), rng=1)
    >>> change.last_before, round(change.jump)
    (1898, -248)
    """
    return analyse(LocateOptions, locals())
