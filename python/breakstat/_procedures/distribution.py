"""The test for one change in the whole distribution."""

from dataclasses import dataclass
from typing import Literal

from numpy.typing import ArrayLike

from .. import _checks
from .._backend import core
from .._input import Series, read_series
from .._methods import RESAMPLE_IN_TIME, Method, resolve_method
from .._results.change_test import ChangeTest, Presentation, build_test
from .._run import Run
from .._types import Columns, FloatArray, NanPolicy, Row, Seed
from .plan import TEST_FINDINGS, Plan, analyse, planned_by

MAX_LENGTH = 1_000_000  # The core's exact sums grow as the sixth power of the length.


@dataclass(frozen=True)
class DistributionPlan(Plan[ChangeTest]):
    method: Method
    sum: bool

    def run(self, data: FloatArray, run: Run) -> Columns:
        return core.distribution_test(data, self, run)

    def result(self, row: Row, series: Series) -> ChangeTest:
        name = "Cramer-von Mises" if self.sum else "Kolmogorov-Smirnov"
        title = f"{name} test for a change in distribution"
        presentation = Presentation(title, "mean" if self.sum else "max", "distributions")
        return build_test(row, series, self.method, presentation)


def plan_distribution(
    shape: tuple[int, ...], statistic: object, method: object
) -> DistributionPlan:
    _checks.length(shape[0], 3, MAX_LENGTH, "distribution_test")
    is_sum = _checks.one_of("statistic", statistic, ("cvm", "ks")) == "cvm"
    return DistributionPlan(resolve_method(method, shape[0], RESAMPLE_IN_TIME), is_sum)


@planned_by(plan_distribution, TEST_FINDINGS)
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
    """Test for one change in the distribution, after El Ktaibi and Ivanoff (2019).

    The result depends only on the ranks of the values, and ties are handled exactly.

    Parameters
    ----------
    x
        The series, of at most a million values.
    statistic
        "cvm" is the Cramér–von Mises statistic T2, and "ks" the Kolmogorov–Smirnov statistic T1.
    method
        "block" is the paper's bootstrap, which rejects too often under strong dependence. The
        default divides the statistic by estimates of that dependence, and holds its level.
        "permutation", "bootstrap" and "block-permutation" work too.
    n_resamples, rng, workers, nan_policy, progress
        See `help(breakstat)`.

    Examples
    --------
    >>> bs.distribution_test(bs.datasets.nile(), rng=1).last_before
    1898
    """
    series = read_series(x, nan_policy)
    plan = plan_distribution(series.shape, statistic, method)
    return analyse(plan, series, n_resamples, rng, workers, progress)
