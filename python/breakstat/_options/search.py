"""The options that only `segment` has, and which of them go together."""

import math
from collections.abc import Iterable

from .. import _checks
from .._runtime.backend import core
from .influences import OWN_SLOPES
from .mosum import EpsilonRule, EtaRule, check_bandwidth
from .pooling import refuse_beside

_FILTERS = ("min_jump", "min_share", "max_changes")
_MAX_BANDWIDTHS = 200
_MAX_CHANGING_LAGS = 100
_MAX_CHANGES = 1000


def check_order(order: object, aspect: str, n: int) -> int | None:
    if order is None:
        return None
    if aspect != "autoregression":
        raise ValueError(
            f"order={order!r} applies only to changes_in='autoregression'; for the order of the "
            "noise, pass method=Sieve(order)."
        )
    lags = _checks.integer("order", order, 1, _MAX_CHANGING_LAGS)
    _checks.fits("order", lags, n // 3, n)
    return lags


def check_bandwidths(bandwidths: Iterable[object], n: int) -> tuple[int, ...]:
    counts = set()
    for position, bandwidth in enumerate(bandwidths):
        counts.add(check_bandwidth(bandwidth, n, least=3))
        if position == _MAX_BANDWIDTHS:
            raise ValueError(f"bandwidth is past the limit of {_MAX_BANDWIDTHS} entries.")
    if not counts:
        raise ValueError("bandwidth is an empty list; give some, or None for the default ones.")
    return tuple(sorted(counts))


def read_rule(rule: object) -> core.Rule:
    if isinstance(rule, EtaRule):
        return core.Rule(kind=core.RuleKind.ETA, fraction=rule.eta)
    if isinstance(rule, EpsilonRule | None):
        return core.Rule(kind=core.RuleKind.EPSILON, fraction=(rule or EpsilonRule()).epsilon)
    raise TypeError(f"rule={rule!r} must be an EpsilonRule or an EtaRule.")


def check_filters(
    n: int, min_length: object, min_jump: object, min_share: object, max_changes: object
) -> core.Filters:
    length = 0 if min_length is None else _checks.integer("min_length", min_length, 1)
    _checks.fits("min_length", length, n // 2, n)
    most = None if max_changes is None else min(_checks.integer("max_changes", max_changes, 0), n)
    return core.Filters(
        min_length=length,
        min_jump=0 if min_jump is None else _checks.number("min_jump", min_jump, 0, math.inf, "[)"),
        min_share=0 if min_share is None else _checks.number("min_share", min_share, 0, 1),
        max_changes=most,
    )


def check_count(n_changes: object, n: int, slopes: int, min_length: object) -> int | None:
    if n_changes is None:
        return None
    count = _checks.integer("n_changes", n_changes, 0, _MAX_CHANGES)
    shortest = core.shortest_regression(slopes)
    if min_length is not None:
        shortest = _checks.integer("min_length", min_length, slopes + 1)
    if (count + 1) * shortest > n:
        raise ValueError(
            f"n_changes={count} does not fit a series of {n} values, as each segment needs "
            f"{shortest}; use at most {n // shortest - 1}."
        )
    return count


def check_smoothing(smoothing: object, n: int, may_choose: bool) -> int | None:
    """The width of a rolling mean, 0 for none, or None to look for one."""
    if isinstance(smoothing, str):
        _checks.one_of("smoothing", smoothing, ["auto"], "None, or the width of a rolling mean")
        return None if may_choose else 0
    width = 0 if smoothing is None else _checks.integer("smoothing", smoothing, 2)
    _checks.fits("smoothing", width, n // 4, n)
    return width


def check_combination(aspect: str, trend: str, is_single: bool, given: dict[str, object]) -> None:
    """Refuses the pairs of options that make no sense. `given` has those that default to None."""
    subject, lines = f"changes_in={aspect!r}", f"trend={trend!r}"
    has = {name: value is not None for name, value in given.items()}
    if is_single:  # The thesis's procedure is one for steps in the mean of one series.
        others = {lines: trend in OWN_SLOPES, subject: aspect != "mean"}
        others |= {name: has[name] for name in ("n_changes", "smoothing")}
        refuse_beside("a single bandwidth", others)
    for name in () if is_single else ("kernel", "variance", "rule"):
        if has[name]:
            raise ValueError(
                f"{name}={given[name]!r} applies only to a single bandwidth; give one, or leave it "
                "out."
            )
    if aspect == "coefficients" and not has["regressors"]:
        raise ValueError(f"{subject} needs regressors; give some, or leave it out.")
    if aspect == "season" and not has["period"]:
        raise ValueError(f"{subject} needs a season; give its period, or period='auto'.")
    if has["n_changes"]:
        refuse_beside("n_changes", {name: has[name] for name in _FILTERS})
    if has["smoothing"]:
        refuse_beside("smoothing", {name: has[name] for name in ("regressors", "sample_size")})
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
