"""The long-run variance."""

from collections.abc import Iterable
from typing import Any

from numpy.typing import ArrayLike

from .. import _checks
from .._input import Series, read_series
from .._options.methods import Asymptotic
from .._options.variance import ESTIMATORS, Estimator
from .._runtime.backend import core
from .._types import NanPolicy
from .plan import Plan
from .registry import planned_by


def _check_changes(changes: object, n: int) -> list[int] | None:
    if changes is None:
        return None
    if isinstance(changes, str) or not isinstance(changes, Iterable):
        raise TypeError(f"changes={changes!r} must be a sequence of locations, such as [28].")
    locations = sorted({_checks.integer("changes", k, 1) for k in changes})
    _checks.fits("changes", max(locations, default=None), n - 1, n)
    return locations


def plan_variance(
    series: Series, estimator: object, lags: int | None, changes: object
) -> Plan[core.VarianceOutcome, float]:
    n = series.shape[0]
    _checks.length(n, 3)
    name = _checks.one_of("estimator", estimator, ESTIMATORS)
    if lags is not None:
        if name == "iid":
            raise ValueError(f"lags={lags!r} does not apply to estimator='iid'; leave it out.")
        lags = _checks.integer("lags", lags, 0, _checks.MAX_ORDER if name == "ar" else None)
        _checks.fits("lags", lags, n // 3 if name == "ar" else n, n)
    plan = core.VariancePlan(
        estimator=ESTIMATORS[name], lags=lags, changes=_check_changes(changes, n)
    )
    return Plan(plan, Asymptotic(), lambda found, series: found.variance)


def _restate_changes(series: Series, changes: object, **others: object) -> dict[str, Any]:
    locations = _check_changes(changes, len(series.values))
    if locations is None:
        return {}
    return {"changes": [k for k in map(series.count_kept, locations) if 0 < k < series.shape[0]]}


@planned_by(plan_variance, restate=_restate_changes)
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
    series = read_series(x, nan_policy)
    locations = _restate_changes(series, changes).get("changes")
    plan = plan_variance(series, estimator, lags, locations)
    return plan.analyse(series, n_resamples=1, rng=None, workers=1, progress=False)
