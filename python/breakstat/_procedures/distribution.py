"""The test for one change in the whole distribution."""

from dataclasses import dataclass
from functools import partial
from typing import Literal

from numpy.typing import ArrayLike

from .. import _checks
from .._input import Series
from .._options.methods import OF_RESIDUALS, RESAMPLE_IN_TIME, Method, Sieve, fit_method, for_core
from .._plot.tests import Summary
from .._results.change_test import ChangeTest, Presentation, build_test
from .._runtime.backend import core
from .._types import NanPolicy, Seed
from .options import MethodOptions
from .plan import Plan
from .registry import analyse, takes

_MAX_LENGTH = 1_000_000  # The core's exact sums grow as the sixth power of the length.
_STATISTICS: dict[str, tuple[core.Functional, str, Summary]] = {
    "cvm": (core.Functional.SUM, "Cramer-von Mises", "mean"),
    "ks": (core.Functional.MAX, "Kolmogorov-Smirnov", "max"),
}


@dataclass(kw_only=True)
class DistributionOptions(MethodOptions[core.TestOutcome, ChangeTest]):
    statistic: str
    methods = (*RESAMPLE_IN_TIME, *OF_RESIDUALS)

    def __post_init__(self) -> None:
        super().__post_init__()
        _checks.one_of("statistic", self.statistic, _STATISTICS)
        if isinstance(self.method, Sieve) and self.method.wild:
            raise ValueError(
                "wild=True does not apply to distribution_test, since random signs would keep a "
                "change of spread in the resamples; leave it out."
            )

    def check_size(self, shape: tuple[int, ...]) -> None:
        _checks.length(shape[0], 3, _MAX_LENGTH, "distribution_test")

    def _plan(self, series: Series, n: int) -> Plan[core.TestOutcome, ChangeTest]:
        method = fit_method(self.method, n)
        functional, name, summary = _STATISTICS[self.statistic]
        plan = core.DistributionPlan(functional=functional, method=for_core(method))
        shown = Presentation(f"{name} test for a change in distribution", summary, "distributions")
        return Plan(plan, method, partial(build_test, method, shown, None))


@takes(DistributionOptions)
def distribution_test(
    x: ArrayLike,
    *,
    statistic: Literal["cvm", "ks"] = "cvm",
    method: Method | str = "sieve",
    n_resamples: int = 9999,
    rng: Seed = None,
    workers: int | None = None,
    nan_policy: NanPolicy = "raise",
    progress: bool | None = None,
) -> ChangeTest:
    r"""Test for one change in the distribution: in its level, its spread or its shape.

    Parameters
    ----------
    x
        The series, of at most a million values.
    statistic
        "cvm" is the Cramér–von Mises statistic, and "ks" is the Kolmogorov–Smirnov statistic. They
        are T2 and T1 of El Ktaibi and Ivanoff (2019).
    method
        "block" is the paper's bootstrap, which rejects too often under strong dependence. The
        default corrects that by dividing the statistic by estimates of the dependence.
        So do "stationary", "tapered", "dependent-wild", "tft" and a `Scheme` of your own.
        "permutation", "bootstrap" and "block-permutation" are also accepted.
    n_resamples, rng, workers, nan_policy, progress
        See `help(breakstat)`.

    Returns
    -------
    ChangeTest
        The p-value and the most likely location.

    Notes
    -----
    Let :math:`C_k(x)` count the values up to :math:`x` among the first :math:`k`, and

    .. math:: V(x, k) = \frac{1}{\sqrt{n}} \left( C_k(x) - \frac{k}{n} C_n(x) \right).

    "ks" takes the largest :math:`|V|`, and "cvm" averages :math:`V^2` over the observed values and
    the locations. The result depends only on the ranks, so the tails may be heavy. Ties are handled
    exactly.

    The series must be stationary on each side of the change, so remove any trend or season first.
    Volatility that clusters makes the test reject too often.

    References
    ----------
    - El Ktaibi, F. and Ivanoff, B. G. (2019). Bootstrapping the empirical distribution of a
      stationary process with change-point.

    Examples
    --------
    >>> bs.distribution_test(bs.datasets.nile(), rng=1).last_before
    1898
    """
    return analyse(DistributionOptions, locals())
