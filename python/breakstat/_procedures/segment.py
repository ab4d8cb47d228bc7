"""All changes in the mean."""

from collections.abc import Iterable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._input import read_series
from .._options.methods import WITHOUT_FREQUENCY, Method, for_core, resolve_method
from .._options.mosum import EpsilonRule, EtaRule, check_bandwidth
from .._results.segmentation import Segmentation, build_segmentation
from .._runtime.backend import core
from .._types import NanPolicy, Seed
from .mosum import Kernel, Variance, omit_from_variance, plan_scan
from .plan import Plan
from .registry import planned_by

_MAX_BANDWIDTHS = 200


def _check_bandwidths(bandwidths: Iterable[object], n: int) -> tuple[int, ...]:
    counts = set()
    for position, bandwidth in enumerate(bandwidths):
        counts.add(check_bandwidth(bandwidth, n, least=3))
        if position == _MAX_BANDWIDTHS:
            raise ValueError(f"bandwidth is past the limit of {_MAX_BANDWIDTHS} entries.")
    if not counts:
        raise ValueError("bandwidth is an empty list; give some, or None for the default ones.")
    return tuple(sorted(counts))


def _read_rule(rule: object) -> core.Rule:
    if isinstance(rule, EtaRule):
        return core.Rule(kind=core.RuleKind.ETA, fraction=rule.eta)
    if isinstance(rule, EpsilonRule | None):
        return core.Rule(kind=core.RuleKind.EPSILON, fraction=(rule or EpsilonRule()).epsilon)
    raise TypeError(f"rule={rule!r} must be an EpsilonRule or an EtaRule.")


def plan_segment(
    shape: tuple[int, ...],
    bandwidth: object,
    alpha: object,
    kernel: object,
    variance: object,
    rule: object,
    confidence_level: object,
    method: object,
) -> Plan[core.SegmentOutcome, Segmentation]:
    n = shape[0]
    _checks.length(n, 6)
    size = _checks.probability("alpha", alpha)
    level = None
    if confidence_level is not None:
        level = _checks.probability("confidence_level", confidence_level)
    chosen = resolve_method(method, n, WITHOUT_FREQUENCY)

    plan: core.BandwidthPlan | core.MultiscalePlan
    if isinstance(bandwidth, np.ndarray):
        bandwidth = bandwidth[()]
    is_list = isinstance(bandwidth, Iterable) and not isinstance(bandwidth, str)
    if bandwidth is not None and not is_list:
        scan = plan_scan(n, check_bandwidth(bandwidth, n), kernel, variance, None, chosen, "local")
        plan = core.BandwidthPlan(
            scan=scan, rule=_read_rule(rule), alpha=size, confidence_level=level
        )
    else:
        given = {
            "kernel": None if kernel == "uniform" else kernel,
            "variance": variance,
            "rule": rule,
        }
        for name, value in given.items():
            if value is not None:
                raise ValueError(
                    f"{name}={value!r} applies only to a single bandwidth; give one, or leave it "
                    "out."
                )
        widths = _check_bandwidths(bandwidth, n) if isinstance(bandwidth, Iterable) else ()
        plan = core.MultiscalePlan(
            bandwidths=widths, method=for_core(chosen), alpha=size, confidence_level=level
        )
    unused = () if level else ("intervals", "simultaneous_intervals")
    return Plan(plan, chosen, partial(build_segmentation, chosen, size, level), unused, size)


@planned_by(plan_segment, restate=omit_from_variance)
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
    return plan.analyse(series, n_resamples, rng, workers, progress)
