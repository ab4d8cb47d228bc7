"""The moving-sum test for any number of changes in the mean."""

from dataclasses import dataclass
from functools import partial
from typing import Literal

from numpy.typing import ArrayLike

from .. import _checks
from .._input import Series
from .._input.sizes import Repeats
from .._options.influences import Period, Transform
from .._options.methods import OF_RESIDUALS, WITHOUT_FREQUENCY, Method, fit_method
from .._options.mosum import check_bandwidth, local_windows
from .._options.pooling import check_weighing
from .._options.scan import Kernel, Variance, check_kernel_size, omit_from_variance, plan_scan
from .._options.scores import Scores
from .._results.change_test import ChangeTest, Presentation, build_test
from .._runtime.backend import core
from .._types import NanPolicy, Seed
from .options import Keywords, MeanOptions
from .plan import Plan
from .registry import analyse, takes


@dataclass(kw_only=True)
class MosumOptions(MeanOptions[core.TestOutcome, ChangeTest]):
    bandwidth: int | float
    kernel: Kernel
    variance: Variance | None
    scores: Scores | None
    methods = (*WITHOUT_FREQUENCY, *OF_RESIDUALS)

    def check_size(self, shape: tuple[int, ...]) -> None:
        super().check_size(shape)
        check_kernel_size(self.kernel, shape[0])

    def restate(self, series: Series) -> Keywords:
        return omit_from_variance(series, self.variance)

    def _plan(self, series: Series, n: int) -> Plan[core.TestOutcome, ChangeTest]:
        _checks.length(n, 5)
        width, method = check_bandwidth(self.bandwidth, n), fit_method(self.method, n)
        influences = self.influences(series, self.may_rescale(series, self.scores, self.variance))
        plan = plan_scan(
            n, width, self.kernel, self.variance, self.scores, method, "global", influences
        )
        title = f"Moving-sum test for changes in the mean, bandwidth {width}"
        shown, local = Presentation(title, picture="series"), local_windows(plan.variance, width)
        build = partial(build_test, method, shown, plan.limit, names=influences.names, local=local)
        is_known = plan.variance.kind == core.VarianceKind.KNOWN
        obstacles = {"scores": self.scores is not None, "A known variance": is_known}
        weighs = check_weighing(series, obstacles)
        return Plan(plan, method, build, weighs=weighs, transform=influences.asked, size="jump")


@takes(MosumOptions)
def mosum_test(
    x: ArrayLike,
    bandwidth: int | float,
    *,
    kernel: Kernel = "uniform",
    variance: Variance | None = None,
    scores: Scores | None = None,
    trend: Literal["none", "steady"] = "none",
    period: Period = "auto",
    regressors: ArrayLike | None = None,
    transform: Transform = "none",
    sample_size: ArrayLike | None = None,
    repeats: Repeats = "raise",
    method: Method | str = "sieve",
    n_resamples: int = 9999,
    rng: Seed = None,
    workers: int | None = None,
    nan_policy: NanPolicy = "raise",
    progress: bool | None = None,
) -> ChangeTest:
    r"""Test for any number of changes in the mean, with moving sums (MOSUM).

    Parameters
    ----------
    x
        The series.
    bandwidth
        The number of observations on each side of a location, or their fraction of n. Choose it
        about as long as the shortest segment that matters.
    kernel
        The weights within a window: "uniform", "triangular", "epanechnikov", "arch", "absolute",
        "square", or a function on [0, 1].
    variance
        The variance by which the sums are standardised. "global" is that of the whole series.
        "local" averages those of the two windows, and "left", "right", "min" and "max" take one of
        them. A `LocalLongRunVariance` adds their autocovariances. A known long-run variance is a
        number, or an array whose k-th value belongs to location k. None uses a fitted
        autoregression under the sieve and the block methods, "global" under permutation and
        bootstrap, and "local" under "asymptotic".
    scores
        Replace the values by scores that resist outliers, such as ranks. See `help(breakstat)`.
    trend, period, regressors
        A line, a season and known influences to allow for. See `help(breakstat)`.
    transform
        "log" analyses the logarithms, and "auto" does so where they suit the series. See
        `help(breakstat)`.
    sample_size, repeats
        For rates, and for several readings on one date. See `help(breakstat)`.
    method
        "sieve", "permutation", "bootstrap", "block", "block-permutation", "stationary", "tapered",
        "dependent-wild", "tft" or "asymptotic"; the object that holds its options; or a `Scheme` of
        your own. The default allows for autocorrelation.
    n_resamples, rng, workers, nan_policy, progress
        See `help(breakstat)`.

    Returns
    -------
    ChangeTest
        The p-value and the location of the strongest change. `segment` lists all changes.

    Notes
    -----
    With the bandwidth :math:`G` and the kernel :math:`K`, the moving sum at location :math:`k` is

    .. math:: \sum_{j=1}^G K(j / G) \, (X_{k+j} - X_{k+1-j}).

    The statistic is its largest absolute value, in standard deviations, over
    :math:`G \le k \le n - G`. No change is looked for nearer to an end.

    Permutation and bootstrap assume independent noise. So does "asymptotic", unless it is given a
    long-run variance. With a local variance it also rejects too often for bandwidths below about
    15.

    References
    ----------
    - Hušková, M. and Slabý, A. (2001). Permutation tests for multiple changes.
    - Muhsal, B. (2013). Change-Point Methods for Multivariate Autoregressive Models and Multiple
      Structural Breaks in the Mean.

    Examples
    --------
    >>> result = bs.mosum_test(bs.datasets.nile(), 20, rng=1)
    >>> result.last_before, result.pvalue < 0.01
    (1898, True)
    """
    return analyse(MosumOptions, locals())
