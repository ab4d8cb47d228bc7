"""The test for one change in the coefficients of a regression."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._input import Series
from .._input.regressors import read_regressors
from .._options.methods import WITHOUT_FREQUENCY, Method, fit_method, for_core
from .._plot.tests import Summary
from .._results.background import name_coefficients, with_intercept
from .._results.change_test import ChangeTest, Presentation, build_test
from .._results.effects import name_bounds
from .._runtime.backend import core
from .._types import NanPolicy, Seed
from .options import MethodOptions
from .plan import Plan
from .registry import analyse, takes

_STATISTICS: dict[str, tuple[core.Functional, str, Summary]] = {
    "max": (core.Functional.MAX, "Sup-F", "max"),
    "sum": (core.Functional.SUM, "Mean-F", "mean"),
}


def _check_trim(share: float, n: int, coefficients: int) -> None:
    least = coefficients + 1
    _checks.length(n, 2 * least + 1, user=f"a regression with {coefficients} coefficients")
    if math.floor(share * n + 1e-9) < least:
        raise ValueError(
            f"trim={share} leaves fewer than {least} of the {n} values at each end, too few for "
            f"{coefficients} coefficients; use at least {math.ceil(1000 * least / n) / 1000}."
        )


@dataclass(kw_only=True)
class RegressionOptions(MethodOptions[core.RegressionOutcome, ChangeTest]):
    regressors: Any
    statistic: str
    trim: float
    intercept: bool
    argument = "y"
    methods = WITHOUT_FREQUENCY

    def __post_init__(self) -> None:
        super().__post_init__()
        _checks.one_of("statistic", self.statistic, _STATISTICS)
        self.trim = _checks.number("trim", self.trim, 0, 0.5, "()")
        self.intercept = _checks.flag("intercept", self.intercept)

    def _plan(self, series: Series, n: int) -> Plan[core.RegressionOutcome, ChangeTest]:
        functional, title, summary = _STATISTICS[self.statistic]
        method = fit_method(self.method, n)
        known = {"the intercept": np.ones((len(series.values), 1))} if self.intercept else {}
        columns, names = read_regressors(self.regressors, series, known)
        names = with_intercept(names) if self.intercept else names
        _check_trim(self.trim, n, len(names))
        plan = core.RegressionPlan(
            n=n,
            regressors=list(columns.T),
            intercept=self.intercept,
            functional=functional,
            trim=self.trim,
            method=for_core(method),
        )
        shown = Presentation(f"{title} test for a change in a regression", summary)

        def build(found: core.RegressionOutcome, series: Series) -> ChangeTest:
            assert found.description is not None
            findings: dict[str, Any] = {
                "coefficients_before": name_coefficients(names, found.before),
                "coefficients_after": name_coefficients(names, found.after),
                "coefficient_intervals_before": name_bounds(names, found.bounds[: len(names)]),
                "coefficient_intervals_after": name_bounds(names, found.bounds[len(names) :]),
                "_fitted": found.description.fitted,
            }
            return build_test(method, shown, plan.limit, found, series, **findings)

        return Plan(plan, method, build)


@takes(RegressionOptions)
def regression_test(
    y: ArrayLike,
    regressors: ArrayLike,
    *,
    statistic: Literal["max", "sum"] = "max",
    trim: float = 0.15,
    intercept: bool = True,
    method: Method | str = "sieve",
    n_resamples: int = 9999,
    rng: Seed = None,
    workers: int | None = None,
    nan_policy: NanPolicy = "raise",
    progress: bool | None = None,
) -> ChangeTest:
    r"""Test for one change in the coefficients of a linear regression.

    Parameters
    ----------
    y
        The response series.
    regressors
        A column, or an array or a frame of them, with a row for each value of `y`.
    statistic
        "max" is the largest Chow statistic over the locations (sup-F), and "sum" their mean
        (mean-F). Neither is divided by the number of coefficients.
    trim
        The share of the series at each end in which no change is looked for.
    intercept
        Whether to add an intercept. It may change as the other coefficients do.
    method
        The default uses generalised least squares. It allows for autocorrelated errors and
        regressors, and for a spread that changes. "permutation", "bootstrap", "block",
        "block-permutation" and "asymptotic" use ordinary least squares.
    n_resamples, rng, workers, nan_policy, progress
        See `help(breakstat)`.

    Returns
    -------
    ChangeTest
        The p-value, the most likely location, and the coefficients before and after it.

    Notes
    -----
    Let :math:`S` be the residual sum of squares of one regression with :math:`d` coefficients, and
    :math:`S_1` and :math:`S_2` those of separate regressions before and after a location. The Chow
    statistic there is

    .. math:: \frac{S - S_1 - S_2}{(S_1 + S_2) / (n - 2 d)}.

    The regressors must not react to the errors. Permutation, bootstrap and "asymptotic" assume
    independent errors, and reject far too often under positive autocorrelation. For several
    changes, use `segment` with `changes_in="coefficients"`.

    References
    ----------
    - Andrews (1993), for the sup-F test.

    Examples
    --------
    >>> x, noise = np.random.default_rng(1).normal(size=(2, 200))
    >>> y = np.where(np.arange(200) < 120, 1, 3) * x + noise
    >>> result = bs.regression_test(y, x, rng=1)
    >>> result.pvalue < 0.01, round(result.coefficients_after[0])
    (True, 3)
    """
    return analyse(RegressionOptions, locals())
