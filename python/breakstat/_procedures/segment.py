"""All changes in the mean."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._backend import core
from .._input import Series, read_series
from .._methods import WITHOUT_FREQUENCY, Method, resolve_method, with_tuning
from .._mosum_options import EpsilonRule, EtaRule, check_bandwidth
from .._results.base import cautions
from .._results.segmentation import Segmentation, build_changes
from .._run import Run
from .._types import Columns, FloatArray, IntArray, NanPolicy, Row, Seed
from .mosum import Kernel, MosumPlan, Variance, omit_from_variance, plan_mosum
from .plan import Plan, analyse, planned_by

_FINDINGS = {
    **dict.fromkeys(["statistic", "pvalue", "threshold"], np.nan),
    "n_changes": -1,
    **dict.fromkeys(["locations", "intervals", "simultaneous_intervals"]),
}
_MAX_BANDWIDTHS = 200


@dataclass(frozen=True)
class SegmentPlan(Plan[Segmentation]):
    method: Method
    alpha: float
    confidence_level: float | None
    single: MosumPlan | None = None
    rule: EpsilonRule | EtaRule | None = None
    bandwidths: tuple[int, ...] = ()

    def check_resamples(self, count: int) -> None:
        if count < (needed := _checks.resamples_needed(self.alpha)):
            raise ValueError(
                f"n_resamples={count} cannot give a p-value of alpha={self.alpha}; "
                f"use at least {needed}."
            )

    def run(self, data: FloatArray, run: Run) -> Columns:
        columns = core.segment(data, self, run)
        del columns["location"]
        found: list[IntArray] = columns.setdefault(
            "locations", [np.zeros(0, np.int64) for _ in data]
        )
        columns["n_changes"] = np.fromiter(map(len, found), np.int64, len(found))
        for name in ("intervals", "simultaneous_intervals") if self.confidence_level else ():
            columns[name] = [ends.reshape(-1, 2) for ends in columns.get(name) or found]
        return columns

    def result(self, row: Row, series: Series) -> Segmentation:
        locations = series.location(row["locations"])
        lengths = np.diff(locations, prepend=0, append=len(series.values))
        return Segmentation(
            locations=locations,
            changes=build_changes(row, series),
            statistic=row["statistic"],
            pvalue=row["pvalue"],
            threshold=row["threshold"],
            alpha=self.alpha,
            confidence_level=self.confidence_level,
            bandwidths=tuple(row["bandwidths"].tolist()),
            method=with_tuning(self.method, row["tuning"]),
            fitted=np.repeat(row["means"], lengths),
            path=series.spread(row["path"]),
            null_distribution=row.get("null_distribution"),
            _series=series,
            _cautions=cautions(row, series.shape[0], len(locations) > 0)
            + (self.single.notes() if self.single else ()),
        )


def _check_bandwidths(bandwidths: Iterable[object], n: int) -> tuple[int, ...]:
    counts = set()
    for position, bandwidth in enumerate(bandwidths):
        counts.add(check_bandwidth(bandwidth, n, least=3))
        if position == _MAX_BANDWIDTHS:
            raise ValueError(f"bandwidth is past the limit of {_MAX_BANDWIDTHS} entries.")
    if not counts:
        raise ValueError("bandwidth is an empty list; give some, or None for the default ones.")
    return tuple(sorted(counts))


def plan_segment(
    shape: tuple[int, ...],
    bandwidth: object,
    alpha: object,
    kernel: object,
    variance: object,
    rule: object,
    confidence_level: object,
    method: object,
) -> SegmentPlan:
    n = shape[0]
    _checks.length(n, 6)
    size = _checks.probability("alpha", alpha)
    level = None
    if confidence_level is not None:
        level = _checks.probability("confidence_level", confidence_level)
    if not isinstance(rule, EpsilonRule | EtaRule | None):
        raise TypeError(f"rule={rule!r} must be an EpsilonRule or an EtaRule.")

    if isinstance(bandwidth, np.ndarray):
        bandwidth = bandwidth[()]
    is_list = isinstance(bandwidth, Iterable) and not isinstance(bandwidth, str)
    if bandwidth is not None and not is_list:
        single = plan_mosum(shape, bandwidth, kernel, variance, None, method, "local")
        return SegmentPlan(single.method, size, level, single, rule or EpsilonRule())

    given = {"kernel": None if kernel == "uniform" else kernel, "variance": variance, "rule": rule}
    for name, value in given.items():
        if value is not None:
            raise ValueError(
                f"{name}={value!r} applies only to a single bandwidth; give one, or leave it out."
            )
    bandwidths = _check_bandwidths(bandwidth, n) if isinstance(bandwidth, Iterable) else ()
    return SegmentPlan(
        resolve_method(method, n, WITHOUT_FREQUENCY), size, level, bandwidths=bandwidths
    )


@planned_by(plan_segment, _FINDINGS, restate=omit_from_variance)
def segment(
    x: ArrayLike,
    *,
    bandwidth: int | float | Iterable[int | float] | None = None,
    alpha: float = 0.05,
    kernel: Kernel = "uniform",
    variance: Variance | None = None,
    rule: EpsilonRule | EtaRule | None = None,
    confidence_level: float | None = 0.95,
    method: Method | str = "sieve",
    n_resamples: int = 999,
    rng: Seed = None,
    workers: int | None = None,
    nan_policy: NanPolicy = "raise",
    progress: bool | None = None,
) -> Segmentation:
    """Find all changes in the mean, each with a p-value and confidence intervals.

    Parameters
    ----------
    x
        The series.
    bandwidth
        None scans many bandwidths, and a list scans those. A single one, as a count or a fraction
        of n, runs the procedure of Muhsal (2013), section 5.3.
    alpha
        The chance of reporting any change in a series that has none.
    kernel, variance
        As in `mosum_test`, for a single bandwidth. With permutation and bootstrap, None means the
        "local" variance here.
    rule
        How changes are read from the path at a single bandwidth. None is `EpsilonRule(0.15)`.
    confidence_level
        The level of the intervals, or None to skip them.
    method
        The default allows dependent noise with heavy tails. "permutation" is for independent noise,
        and has more power. "bootstrap", "block", "block-permutation" and "asymptotic" work too.
    n_resamples, rng, workers, nan_policy, progress
        See `help(breakstat)`.

    Examples
    --------
    >>> bs.segment(bs.datasets.nile(), rng=1).locations
    array([28])
    """
    series = read_series(x, nan_policy)
    variance = omit_from_variance(series, variance).get("variance", variance)
    plan = plan_segment(
        series.shape, bandwidth, alpha, kernel, variance, rule, confidence_level, method
    )
    return analyse(plan, series, n_resamples, rng, workers, progress)
