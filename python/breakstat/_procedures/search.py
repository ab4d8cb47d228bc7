"""The options of `segment`, and which of them go together."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .. import _checks
from .._input import Series
from .._options.influences import OWN_SLOPES, TRENDS
from .._options.methods import WITHOUT_FREQUENCY, Sieve, fit_method, for_core
from .._options.mosum import EpsilonRule, EtaRule, check_bandwidth, local_windows
from .._options.pooling import (
    ASPECTS,
    check_pairs_fit,
    check_scores_fit,
    check_weighing,
    refuse_beside,
)
from .._options.scan import Kernel, Variance, check_kernel_size, omit_from_variance, plan_scan
from .._options.scores import Scores, check_scores
from .._results.from_search import Request, build_segmentation
from .._results.segmentation import Segmentation
from .._runtime.backend import core
from .options import Keywords, PoolOptions
from .plan import Plan

TUNING = core.Tuning()
"""The constants of the search, which a benchmark varies."""

_MAX_BANDWIDTHS = 200
_MAX_CHANGING_LAGS = 100
_MAX_CHANGES = 1000


def _read_bandwidths(given: Any) -> Any:
    """A tuple for a list of them, and otherwise what was given."""
    given = given[()] if isinstance(given, np.ndarray) else given
    if not isinstance(given, Iterable) or isinstance(given, str):
        return given
    widths = tuple(itertools.islice(given, _MAX_BANDWIDTHS + 1))
    if len(widths) > _MAX_BANDWIDTHS:
        raise ValueError(f"bandwidth is past the limit of {_MAX_BANDWIDTHS} entries.")
    if not widths:
        raise ValueError("bandwidth is an empty list; give some, or None for the default ones.")
    return widths


def _read_rule(rule: object) -> core.Rule:
    if isinstance(rule, EtaRule):
        return core.Rule(kind=core.RuleKind.ETA, fraction=rule.eta)
    if isinstance(rule, EpsilonRule | None):
        return core.Rule(kind=core.RuleKind.EPSILON, fraction=(rule or EpsilonRule()).epsilon)
    raise TypeError(f"rule={rule!r} must be an EpsilonRule or an EtaRule.")


@dataclass(kw_only=True)
class SegmentOptions(PoolOptions[core.SegmentOutcome, Segmentation]):
    changes_in: str
    smoothing: str | int | None
    n_changes: int | None
    scores: Scores | None
    min_length: int | None
    min_jump: float | None
    min_share: float | None
    max_changes: int | None
    bandwidth: int | float | tuple[int | float, ...] | None
    alpha: float
    kernel: Kernel
    variance: Variance | None
    rule: EpsilonRule | EtaRule | None
    confidence_level: float | None
    order: int | None
    methods = WITHOUT_FREQUENCY
    trends = TRENDS
    adopts_cycle = True

    def __post_init__(self) -> None:
        super().__post_init__()
        _checks.one_of("changes_in", self.changes_in, ASPECTS)
        self.bandwidth = _read_bandwidths(self.bandwidth)
        self.alpha = _checks.probability("alpha", self.alpha)
        self._check("confidence_level", _checks.probability)
        self._check("n_changes", _checks.integer, 0, _MAX_CHANGES)
        self._check("min_length", _checks.integer, 1)
        self._check("min_jump", _checks.number, 0, math.inf, "[)")
        self._check("min_share", _checks.number, 0, 1)
        self._check("max_changes", _checks.integer, 0)
        if isinstance(self.smoothing, str):
            also = "None, or the width of a rolling mean"
            _checks.one_of("smoothing", self.smoothing, ["auto"], also)
        else:
            self._check("smoothing", _checks.integer, 2)
        if self.order is not None and self.changes_in != "autoregression":
            raise ValueError(
                f"order={self.order!r} applies only to changes_in='autoregression'; for the order "
                "of the noise, pass method=Sieve(order)."
            )
        self._check("order", _checks.integer, 1, _MAX_CHANGING_LAGS)
        self._check_combination()

    def _check_combination(self) -> None:
        aspect, trend = self.changes_in, self.trend
        subject, lines = f"changes_in={aspect!r}", f"trend={trend!r}"
        has = {name: value is not None for name, value in vars(self).items()}
        has |= {"kernel": self.kernel != "uniform", "smoothing": isinstance(self.smoothing, int)}
        if self._is_single:  # The thesis's procedure is one for steps in the mean of one series.
            others = {lines: trend in OWN_SLOPES, subject: aspect != "mean"}
            others |= {name: has[name] for name in ("n_changes", "smoothing")}
            refuse_beside("a single bandwidth", others)
            refuse_beside("pool=True", {"A single bandwidth": self.pool})
        for name in () if self._is_single else ("kernel", "variance", "rule"):
            if has[name]:
                raise ValueError(
                    f"{name}={getattr(self, name)!r} applies only to a single bandwidth; give one, "
                    "or leave it out."
                )
        if aspect == "coefficients" and not has["regressors"]:
            raise ValueError(f"{subject} needs regressors; give some, or leave it out.")
        if aspect == "season" and not has["period"]:
            raise ValueError(f"{subject} needs a season; give its period, or period='auto'.")
        if has["n_changes"]:
            filters = ("min_jump", "min_share", "max_changes")
            refuse_beside("n_changes", {name: has[name] for name in filters})
        refuse_beside("smoothing", {"regressors": has["smoothing"] and has["regressors"]})
        # Scores and ranks would bend a line, and a change in the noise has no jump.
        refuse_beside(
            subject,
            {
                "scores": has["scores"] and aspect not in ("mean", "mean-and-variance"),
                "min_jump": has["min_jump"] and aspect not in ("mean", "coefficients", "season"),
                lines: (trend in OWN_SLOPES and aspect == "distribution")
                or (trend, aspect) == ("bends", "coefficients"),
            },
        )
        refuse_beside(lines, {"scores": has["scores"] and trend in OWN_SLOPES})

    @property
    def _is_single(self) -> bool:
        return not isinstance(self.bandwidth, tuple | None)

    @property
    def takes_channels(self) -> bool:
        return self.pool or self.changes_in == "correlation"

    @property
    def may_choose(self) -> bool:
        return isinstance(self.method, Sieve) and not self._is_single

    def check_size(self, shape: tuple[int, ...]) -> None:
        _checks.length(shape[0], 6)
        super().check_size(shape)
        check_kernel_size(self.kernel, shape[0])
        if (aspect := self.changes_in) == "correlation":
            check_pairs_fit(shape)
        elif aspect not in ("mean", "coefficients"):
            check_scores_fit(shape, self.order or ASPECTS[aspect], f"changes_in={aspect!r}")

    def restate(self, series: Series) -> Keywords:
        return omit_from_variance(series, self.variance)

    def _filters(self, n: int) -> core.Filters:
        _checks.fits("min_length", self.min_length, n // 2, n)
        return core.Filters(
            min_length=self.min_length or 0,
            min_jump=self.min_jump or 0,
            min_share=self.min_share or 0,
            max_changes=None if self.max_changes is None else min(self.max_changes, n),
        )

    def _trend(self) -> str:
        """Where only the noise is searched, the trend of the mean is chosen under any method."""
        has_choice = self.changes_in in ("variance", "autoregression", "season", "correlation") or (
            self.may_choose
            and self.changes_in in ("mean", "mean-and-variance")
            and self.scores is None
        )
        return "none" if self.trend == "auto" and not has_choice else self.trend

    def _smoothing(self, series: Series, may_choose: bool) -> int | None:
        """The width of a rolling mean, 0 for none, or None to look for one."""
        if not isinstance(self.smoothing, int):
            return None if self.smoothing and may_choose else 0
        refuse_beside("smoothing", {"sample_size": series.sizes is not None})
        _checks.fits("smoothing", self.smoothing, series.shape[0] // 4, series.shape[0])
        return self.smoothing

    def _check_room(self, n: int, regressors: int) -> None:
        """For the segments, each of which needs more values than it has coefficients."""
        changing = self.changes_in == "coefficients"
        slopes = (regressors if changing else 0) + (self.trend in OWN_SLOPES)
        shortest = core.shortest_regression(slopes)
        if slopes:
            user = "changes_in='coefficients'" if changing else f"trend={self.trend!r}"
            _checks.length(n, 3 * shortest, user=user)
        if self.n_changes is None:
            return
        if self.min_length is not None:
            shortest = _checks.integer("min_length", self.min_length, slopes + 1)
        if (self.n_changes + 1) * shortest > n:
            raise ValueError(
                f"n_changes={self.n_changes} does not fit a series of {n} values, as each segment "
                f"needs {shortest}; use at most {n // shortest - 1}."
            )

    def _plan(self, series: Series, n: int) -> Plan[core.SegmentOutcome, Segmentation]:
        aspect, level, method = self.changes_in, self.confidence_level, fit_method(self.method, n)
        filters, is_pooled = self._filters(n), len(series.shape) == 2
        weighs = check_weighing(series, {"A single bandwidth": self._is_single})
        _checks.fits("order", self.order, n // 3, n)
        may_rescale = self.may_rescale(series, self.scores)
        smoothing = self._smoothing(series, may_rescale and aspect == "mean")
        influences = self.influences(
            series, may_rescale and aspect in ("mean", "season"), self._trend()
        )
        self._check_room(n, len(influences.names))

        local = None
        plan: core.BandwidthPlan | core.MultiscalePlan
        if isinstance(self.bandwidth, tuple | None):
            is_usual = aspect == "mean" and self.n_changes is None and self.scores is None
            plan = core.MultiscalePlan(
                bandwidths=sorted({check_bandwidth(width, n, 3) for width in self.bandwidth or ()}),
                method=for_core(method),
                alpha=self.alpha,
                confidence_level=level,
                filters=filters,
                influences=influences.in_core,
                kind=aspect,
                order=self.order,
                scores=check_scores(self.scores, n),
                n_changes=self.n_changes,
                smoothing=smoothing,
                finds_season_changes=self.may_choose and is_usual and not is_pooled,
                tuning=TUNING,
            )
        else:
            width, rule = check_bandwidth(self.bandwidth, n), _read_rule(self.rule)
            scan = plan_scan(
                n, width, self.kernel, self.variance, self.scores, method, "local", influences
            )
            local = local_windows(scan.variance, width)
            plan = core.BandwidthPlan(
                scan=scan, rule=rule, alpha=self.alpha, confidence_level=level, filters=filters
            )
        unused: tuple[str, ...] = () if level else ("intervals", "simultaneous_intervals")
        unused += () if is_pooled else ("channel_shares",)
        is_counted = self.n_changes is not None
        request = Request(method, self.alpha, level, influences.names, aspect, local, is_counted)
        build = partial(build_segmentation, request)
        return Plan(plan, method, build, unused, self.alpha, weighs, influences.transform)
