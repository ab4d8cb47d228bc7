"""The long-run variance."""

from collections.abc import Iterable
from dataclasses import dataclass

from numpy.typing import ArrayLike

from .. import _checks
from .._input import Series
from .._options.methods import Asymptotic
from .._options.variance import ESTIMATORS, Estimator
from .._runtime.backend import core
from .._types import NanPolicy
from .options import Keywords, Options
from .plan import Plan
from .registry import analyse, takes


def _read_changes(name: str, changes: object) -> list[int]:
    if isinstance(changes, str) or not isinstance(changes, Iterable):
        raise TypeError(f"{name}={changes!r} must be a sequence of locations, such as [28].")
    return sorted({_checks.integer(name, k, 1) for k in changes})


@dataclass(kw_only=True)
class VarianceOptions(Options[core.VarianceOutcome, float]):
    estimator: str
    lags: int | None
    changes: list[int] | None

    def __post_init__(self) -> None:
        _checks.one_of("estimator", self.estimator, ESTIMATORS)
        if self.lags is not None and self.estimator == "iid":
            raise ValueError(f"lags={self.lags!r} does not apply to estimator='iid'; leave it out.")
        self._check(
            "lags", _checks.integer, 0, _checks.MAX_ORDER if self.estimator == "ar" else None
        )
        self._check("changes", _read_changes)

    def restate(self, series: Series) -> Keywords:
        if self.changes is None:
            return {}
        rows, n = len(series.values), series.shape[0]
        _checks.fits("changes", max(self.changes, default=None), rows - 1, rows)
        return {"changes": [k for k in map(series.count_kept, self.changes) if 0 < k < n]}

    def _plan(self, series: Series, n: int) -> Plan[core.VarianceOutcome, float]:
        _checks.length(n, 3)
        _checks.fits("lags", self.lags, n // 3 if self.estimator == "ar" else n, n)
        _checks.fits("changes", max(self.changes or (), default=None), n - 1, n)
        estimator = ESTIMATORS[self.estimator]
        plan = core.VariancePlan(estimator=estimator, lags=self.lags, changes=self.changes)
        return Plan(plan, Asymptotic(), lambda found, series: found.variance)


@takes(VarianceOptions)
def long_run_variance(
    x: ArrayLike,
    *,
    estimator: Estimator = "ar",
    lags: int | None = None,
    changes: Iterable[int] | None = None,
    nan_policy: NanPolicy = "raise",
) -> float:
    r"""Estimate the long-run variance: the sum of the noise's autocovariances over all lags.

    Parameters
    ----------
    x
        The series.
    estimator
        "ar" fits an autoregression. "bartlett" weights the autocovariance at lag h by 1 - h / lags,
        and "flat-top" by a trapezoid. "iid" is the plain variance.
    lags
        The order of the autoregression, or the width of the window. None chooses it from the data.
    changes
        The locations at which the mean may change. Each segment is centred separately. None
        estimates one change, and () assumes that there is none.
    nan_policy
        See `help(breakstat)`.

    Returns
    -------
    float
        The estimate, in the squared unit of the data.

    Notes
    -----
    For stationary noise :math:`e_t`, the long-run variance is

    .. math:: \tau^2 = \sum_{h=-\infty}^{\infty} \operatorname{Cov}(e_t, e_{t+h}),

    so the mean of :math:`n` values has a variance of about :math:`\tau^2 / n`. An autoregression
    with coefficients :math:`a_j` and innovation variance :math:`\sigma^2` has
    :math:`\tau^2 = \sigma^2 / (1 - \sum_j a_j)^2`. A trend, or a change that `changes` leaves out,
    makes the estimate too large.

    References
    ----------
    - Andrews (1991), for the width of Bartlett's window.
    - Politis (2003), for the width of the flat-top window.

    Examples
    --------
    >>> round(bs.long_run_variance(bs.datasets.nile(), estimator="bartlett", lags=5, changes=()))
    74194
    """
    return analyse(VarianceOptions, locals())
