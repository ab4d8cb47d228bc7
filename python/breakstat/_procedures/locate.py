"""The location of one change in the mean."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._backend import core
from .._input import Series, read_series
from .._methods import WITHOUT_FREQUENCY, Asymptotic, Method, Sieve, resolve_method, with_tuning
from .._results.base import cautions
from .._results.change import Change, IntervalBasis
from .._run import Run
from .._types import Columns, FloatArray, NanPolicy, Row, Seed
from .plan import Plan, analyse, planned_by
from .variance import Estimator, check_variance_choice

_FINDINGS = {
    "location": -1,
    "interval": (-1, -1),
    **dict.fromkeys(["jump", "mean_before", "mean_after"], np.nan),
}


@dataclass(frozen=True)
class LocatePlan(Plan[Change]):
    method: Method
    gamma: float
    profile: bool
    long_run_variance: str | float | None
    levels: tuple[float, ...]
    """The confidence level, and any others that a study wants."""

    def run(self, data: FloatArray, run: Run) -> Columns:
        columns = core.locate_change(data, self, run)
        ends = columns["intervals"] = columns["intervals"].reshape(len(data), -1, 2)
        columns["interval"] = ends[:, 0].copy()
        return columns

    def result(self, row: Row, series: Series) -> Change:
        k = row["location"]
        low, high = row["interval"].tolist()
        profile, sample = (row.get(name, np.zeros(0)) for name in ("profile", "sample"))
        return Change(
            location=int(series.location(k)),
            interval=series.interval(low, high),
            last_before=series.last_before(k),
            first_after=series.first_after(k),
            interval_labels=series.interval_labels(low, high),
            jump=row["jump"],
            mean_before=row["mean_before"],
            mean_after=row["mean_after"],
            confidence_level=self.levels[0],
            method=with_tuning(self.method, row["tuning"]),
            _series=series,
            _basis=IntervalBasis(series.shape[0], k, profile, sample, self.gamma, row["scale"]),
            _evident=bool(row["evident"]),
            _cautions=cautions(row, series.shape[0], row["evident"]),
        )


def plan_locate(
    shape: tuple[int, ...],
    gamma: object,
    confidence_level: object,
    interval: object,
    long_run_variance: object,
    method: object,
) -> LocatePlan:
    _checks.length(shape[0], 3)
    exponent = _checks.number("gamma", gamma, 0, 0.5)
    level = _checks.probability("confidence_level", confidence_level)
    variance = check_variance_choice(long_run_variance)
    chosen = resolve_method(method, shape[0], WITHOUT_FREQUENCY)
    if interval is None:
        interval = "profile" if isinstance(chosen, Sieve) and exponent == 0.5 else "basic"
    profile = _checks.one_of("interval", interval, ("profile", "basic")) == "profile"
    if variance is not None and not (profile or isinstance(chosen, Asymptotic)):
        raise ValueError(
            f"long_run_variance={variance!r} does not apply to the basic bootstrap interval; "
            "leave it out, or use interval='profile' or method='asymptotic'."
        )
    return LocatePlan(chosen, exponent, profile, variance, (level,))


@planned_by(plan_locate, _FINDINGS)
def locate_change(
    x: ArrayLike,
    *,
    gamma: float = 0.5,
    confidence_level: float = 0.95,
    interval: Literal["profile", "basic"] | None = None,
    long_run_variance: Estimator | float | None = None,
    method: Method | str = "sieve",
    n_resamples: int = 9999,
    rng: Seed = None,
    workers: int | None = None,
    nan_policy: NanPolicy = "raise",
    progress: bool | None = None,
) -> Change:
    """Estimate where one change in the mean lies, with a confidence interval.

    Parameters
    ----------
    x
        The series.
    gamma
        The exponent of the estimator (1.4) in Hušková and Kirch (2008). 0.5 is least squares.
    confidence_level
        The result's `confidence_interval` gives other levels without resampling again.
    interval
        "profile" spans the locations that fit nearly as well as the best. "basic" is the paper's
        interval, which covers too seldom when the jump is small. None means "profile" for the sieve
        with `gamma=0.5`, and "basic" otherwise.
    long_run_variance
        A known value or the name of an estimator, for the profile and the asymptotic intervals.
    method
        "sieve", "block", "bootstrap", "permutation", "block-permutation" or "asymptotic", or the
        object that holds its options.
    n_resamples, rng, workers, nan_policy, progress
        See `help(breakstat)`.

    Examples
    --------
    >>> change = bs.locate_change(bs.datasets.nile(), rng=1)
    >>> change.last_before, round(change.jump)
    (1898, -248)
    """
    series = read_series(x, nan_policy)
    plan = plan_locate(series.shape, gamma, confidence_level, interval, long_run_variance, method)
    return analyse(plan, series, n_resamples, rng, workers, progress)
