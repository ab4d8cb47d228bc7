"""All changes of a series."""

from collections.abc import Iterable
from typing import Literal, TypeAlias

from numpy.typing import ArrayLike

from .._input.sizes import Repeats
from .._options.influences import Period, Transform
from .._options.methods import Method
from .._options.mosum import EpsilonRule, EtaRule
from .._options.pooling import OtherAspect
from .._options.scan import Kernel, Variance
from .._options.scores import Scores
from .._results.segmentation import Segmentation
from .._types import NanPolicy, Seed
from .registry import analyse, takes
from .search import SegmentOptions

Aspect: TypeAlias = Literal["mean", OtherAspect]


@takes(SegmentOptions)
def segment(
    x: ArrayLike,
    *,
    changes_in: Aspect = "mean",
    trend: Literal["auto", "none", "steady", "piecewise", "bends"] = "auto",
    period: Period = "auto",
    regressors: ArrayLike | None = None,
    transform: Transform = "auto",
    smoothing: Literal["auto"] | int | None = "auto",
    n_changes: int | None = None,
    scores: Scores | None = None,
    min_length: int | None = None,
    min_jump: float | None = None,
    min_share: float | None = None,
    max_changes: int | None = None,
    bandwidth: int | float | Iterable[int | float] | None = None,
    alpha: float = 0.05,
    kernel: Kernel = "uniform",
    variance: Variance | None = None,
    rule: EpsilonRule | EtaRule | None = None,
    confidence_level: float | None = 0.95,
    order: int | None = None,
    pool: bool = False,
    sample_size: ArrayLike | None = None,
    repeats: Repeats = "raise",
    method: Method | str = "sieve",
    n_resamples: int = 999,
    rng: Seed = None,
    workers: int | None = None,
    nan_policy: NanPolicy = "raise",
    progress: bool | None = None,
) -> Segmentation:
    r"""Find all changes in a series, each with a p-value and confidence intervals.

    Parameters
    ----------
    x
        The series.
    changes_in
        What may change. "mean" is the level, and under the default method also covers large changes
        of a season. "coefficients" are the intercept and the effects of `regressors`. "variance"
        and "autoregression" concern the noise, whatever the mean does. "mean-and-variance" is the
        level or the spread. "distribution" is the level, the spread or the shape. "season" is the
        shape of the cycle. "correlation" is that between the columns of `x`, whatever their means
        and spreads do.
    trend
        "none" looks for steps, "steady" for steps on one slope, "piecewise" for bends and jumps of
        a line, and "bends" for lines that meet. "auto" keeps to steps unless lines explain the
        series clearly better, and decides for each pooled channel separately. It considers lines
        only under the default method, without `scores` or a single `bandwidth`, and not for
        "coefficients" or "distribution".
    period, regressors
        A season and known influences to allow for. See `help(breakstat)`. Here "auto" also adopts a
        clear, smooth cycle of any length that repeats at least eight times.
    transform
        "log" analyses the logarithms, and "auto" does so where they suit the series. See
        `help(breakstat)`.
    smoothing
        If `x` is a rolling mean, the width of its window; otherwise None. The averaging is undone
        before the search, and a change is placed as if the windows were centred. "auto" tries
        widths of 3 to 400, under the same conditions as `transform="auto"`.
    n_changes
        Return the least-squares fit with exactly this many changes, significant or not. Each still
        has its p-value, and `min_length` is then the least length of a segment.
    scores
        Replace the values by scores that resist outliers. See `help(breakstat)`. The reported
        levels and jumps are then those of the values without their isolated outliers.
    min_length, min_jump, min_share, max_changes
        Filters for the significant changes: the least number of values on both sides, the least
        jump, the least `share` of the sum of squares, and the largest number of changes. The
        weakest change is dropped first, and the rest are fitted again. For a bend or for new
        coefficients, `min_jump` measures how far the two fits move apart.
    bandwidth
        The width of the windows in which changes are sought. None uses many widths, and a list uses
        those given. A single width, as a count or a fraction of n, runs the moving-sum procedure of
        Muhsal (2013), section 5.3.
    alpha
        The bound on the chance of reporting any change in a series that has none.
    kernel, variance
        For a single bandwidth, as in `mosum_test`. Under permutation and bootstrap, `variance=None`
        means "local" here.
    rule
        For a single bandwidth, how changes are read from the moving sums. None is
        `EpsilonRule(0.15)`.
    confidence_level
        The level of the intervals for the locations and the effects, or None to skip them.
    order
        With `changes_in="autoregression"`, the number of lags whose coefficients may change. None
        chooses 2 to 6 by AIC.
    pool
        Whether the columns of `x` are channels that change together. See `help(breakstat)`.
    sample_size, repeats
        For rates, and for several readings on one date. See `help(breakstat)`.
    method
        The default allows for dependent noise with heavy tails. "permutation" assumes independent
        noise, and has more power there. "bootstrap", "block", "block-permutation" and "asymptotic"
        are also accepted.
    n_resamples, rng, workers, nan_policy, progress
        See `help(breakstat)`.

    Returns
    -------
    Segmentation
        The verdict, the changes, the segments between them, the fit, and the p-value for any change
        at all.

    Notes
    -----
    For steps, the model has changes at :math:`k_1 < \dots < k_K` and autoregressive noise
    :math:`e_t`:

    .. math:: X_t = \mu_j + e_t, \qquad k_j < t \le k_{j+1}.

    Each candidate fit is compared with a fit without changes by a penalised likelihood ratio. The
    default does not repeat this search in the resamples, so its p-values are approximate and their
    level rests on simulation. The intervals for the locations assume that the number of changes is
    right.

    In the mean of one series, the default method gives less weight to stretches of loud noise, and
    searches the normal scores where the noise is far from normal. The result says so.

    Steps and slow swings of the noise are hard to tell apart. In a short series only large changes
    are found, and many weak, short segments can pass for noise. A level that wanders beneath other
    noise can pass for a few steps, and is then mostly named as the `rival`.

    References
    ----------
    - Kovács et al. (2023) and Rigaill (2015), for the two starts of the search.
    - Dümbgen and Spokoiny (2001), for the penalty on short segments.
    - Bai and Perron (2003), for the best fit with a given number of changes.
    - Muhsal, B. (2013). Change-Point Methods for Multivariate Autoregressive Models and Multiple
      Structural Breaks in the Mean.

    Examples
    --------
    >>> bs.segment(bs.datasets.nile(), rng=1).locations
    array([28])
    >>> result = bs.segment(bs.datasets.road_deaths(), rng=1)
    >>> result.period, str(result.changes[-1].first_after)
    (12, '1983-02')
    """
    return analyse(SegmentOptions, locals())
