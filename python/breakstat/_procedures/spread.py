"""The test for one change in the variance."""

from dataclasses import dataclass, field
from typing import Literal

from numpy.typing import ArrayLike

from .._options.influences import Period
from .._options.methods import OF_RESIDUALS, WITHOUT_FREQUENCY, Method
from .._results.change_test import ChangeTest
from .._types import NanPolicy, Seed
from .cusum import CusumOptions
from .registry import analyse, takes


@dataclass(kw_only=True)
class SpreadOptions(CusumOptions):
    weight: None = field(default=None, init=False)
    long_run_variance: None = field(default=None, init=False)
    scores: None = field(default=None, init=False)
    transform: str = field(default="none", init=False)
    methods = (*WITHOUT_FREQUENCY, *OF_RESIDUALS)
    changes_in = "variance"


@takes(SpreadOptions)
def variance_test(
    x: ArrayLike,
    *,
    statistic: Literal["max", "sum", "range"] = "max",
    gamma: float = 0.0,
    trim: float = 0.0,
    trend: Literal["none", "steady"] = "none",
    period: Period = "auto",
    regressors: ArrayLike | None = None,
    pool: bool = False,
    method: Method | str = "sieve",
    n_resamples: int = 9999,
    rng: Seed = None,
    workers: int | None = None,
    nan_policy: NanPolicy = "raise",
    progress: bool | None = None,
) -> ChangeTest:
    r"""Test for one change in the spread of the noise, whatever the mean does.

    Parameters
    ----------
    x
        The series.
    statistic, gamma, trim
        As in `cusum_test`.
    trend
        "steady" fits one straight line to the mean. "none" fits lines only where the data clearly
        show them.
    period, regressors
        A season and known influences to allow for. See `help(breakstat)`.
    pool
        Whether the columns of `x` are channels that change together. See `help(breakstat)`.
    method
        The default allows for autocorrelation, and in part for volatility that clusters.
        Every method of `cusum_test` but "frequency" is accepted.
    n_resamples, rng, workers, nan_policy, progress
        See `help(breakstat)`.

    Returns
    -------
    ChangeTest
        The p-value and the most likely location. Its `ratio` is the standard deviation after the
        change over that before it.

    Notes
    -----
    Steps, lines and a season in the mean are found and subtracted first. Unless the method assumes
    independence, an autoregression then removes the autocorrelation. What is left, :math:`e_t`, has
    the robust standard deviation :math:`s`, and `cusum_test` is run on the scores

    .. math:: \log(1 + e_t^2 / s^2).

    Where volatility clusters, as in financial returns, a long burst can pass for a change or hide
    one. For several changes, use `segment` with `changes_in="variance"`.

    Examples
    --------
    >>> result = bs.variance_test(bs.datasets.us_growth()["gdp"][:195], rng=1)  # Until 2007.
    >>> str(result.first_after), round(result.ratio, 1)
    ('1984-04', 0.5)
    """
    return analyse(SpreadOptions, locals())
