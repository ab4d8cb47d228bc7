"""The replay of a monitor over a stored series."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Literal, TypeAlias

from numpy.typing import ArrayLike

from .. import _checks
from .._input import Series
from .._options.influences import FIXED_TRENDS, Period, check_influences
from .._options.methods import Method, Sieve, fit_method, for_core
from .._options.pooling import refuse_beside
from .._results.base import format_label
from .._results.monitoring import SequentialTest, build_sequential
from .._runtime.backend import core
from .._runtime.progress import Progress
from .._runtime.run import Run
from .._runtime.warnings import warn
from .._types import NanPolicy, Seed
from .options import Keywords, MethodOptions
from .plan import Plan
from .registry import PROCEDURES, read_arguments, takes

Direction: TypeAlias = Literal["both", "up", "down"]

SHORTEST_HISTORY = 20
LONGEST_HISTORY = 1_000_000
_SHORTEST_HORIZON = 4  # The narrowest window.
_DIRECTIONS = {direction.name.lower(): direction for direction in core.Direction}


def check_rule(
    changes_in: object, direction: object, horizon: object, min_jump: object
) -> core.WatchRule:
    of_variance = _checks.one_of("changes_in", changes_in, ("mean", "variance")) == "variance"
    refuse_beside("changes_in='variance'", {"min_jump": of_variance and min_jump is not None})
    return core.WatchRule(
        of_variance=of_variance,
        min_jump=0 if min_jump is None else _checks.number("min_jump", min_jump, 0, math.inf, "[)"),
        direction=_checks.choice("direction", direction, _DIRECTIONS),
        horizon=_checks.integer("horizon", horizon, _SHORTEST_HORIZON, _checks.MAX_LENGTH),
    )


@dataclass(kw_only=True)
class SequentialOptions(MethodOptions[core.SequentialOutcome, SequentialTest]):
    history: int
    horizon: int | None
    alpha: float
    changes_in: str
    direction: str
    min_jump: float | None
    trend: str
    period: Period
    methods = ("sieve", "bootstrap")

    def __post_init__(self) -> None:
        super().__post_init__()
        self.history = _checks.integer("history", self.history, 0, LONGEST_HISTORY)
        self.alpha = _checks.probability("alpha", self.alpha)
        _checks.one_of("trend", self.trend, FIXED_TRENDS)
        if isinstance(self.method, Sieve) and self.method.wild:
            raise ValueError(
                "wild=True does not apply to a monitor, since the values to come have no "
                "innovations yet; leave it out."
            )

    def restate(self, series: Series) -> Keywords:
        return {"history": self.history}  # It counts rows, and so stays, but its values differ.

    def _plan(self, series: Series, n: int) -> Plan[core.SequentialOutcome, SequentialTest]:
        total, rows, horizon = len(series.values), self.history, self.horizon
        _checks.fits("history", rows, total - _SHORTEST_HORIZON * (horizon is None), total)
        past = series.head(rows)
        if (n := past.shape[0]) < SHORTEST_HISTORY:
            raise ValueError(
                f"The history is too short: it has {n} values that are not missing, and a monitor "
                f"needs at least {SHORTEST_HISTORY}."
            )
        horizon = total - rows if horizon is None else horizon
        rule = check_rule(self.changes_in, self.direction, horizon, self.min_jump)
        if rule.horizon < total - rows:
            raise ValueError(
                f"horizon={horizon} does not cover the {total - rows} values after the history; "
                "use at least that, or None."
            )
        method = fit_method(self.method, n)
        plan = core.SequentialPlan(
            history=n,
            rule=rule,
            alpha=self.alpha,
            method=for_core(method if self.may_choose else Sieve(0)),
            influences=check_influences(past, self.trend, self.period, self.may_choose).in_core,
            times=series.times(),
        )
        build = partial(build_sequential, rule, rows, self.alpha, method)
        return Plan(plan, method, build, alpha=self.alpha)


def _may_hide_season(past: Series) -> bool:
    """Whether the labels suggest a season of which it has a good part, but not two cycles."""
    rows = len(past.values)
    return any(name and rows / 2 < period < 4 * rows for period, name in past.clock.seasons.items())


def _check_history(result: SequentialTest, run: Run) -> None:
    """Warn if it holds a change, or a trend that was not allowed for."""
    past = result._series.head(result.history)
    options = {
        "changes_in": result.changes_in,
        "trend": "auto" if result.slope is None else "steady",
        "period": result.period,
        "alpha": 0.01,  # A stable history should seldom get a warning.
        "confidence_level": None,
    }
    plan = PROCEDURES["segment"].read(options)[0].plan(past)
    found = plan.build(plan.find(past, run._replace(n_resamples=499)), past)
    if found.changes:
        last = found.changes[-1]
        label = "" if last.first_after is None else f", from {format_label(last.first_after)} on"
        warn(
            f"The {result.changes_in} seems to change within the history, which misleads a "
            f"monitor. It is stable after its first {last.location} values{label}; start it there."
            + " If that is a season, the history needs two whole cycles of it."
            * _may_hide_season(past)
        )
    elif result.slope is None and found.trend != "none":
        warn("The history follows a trend, which will raise an alarm; pass trend='steady'.")


def replay(
    plan: Plan[core.SequentialOutcome, SequentialTest],
    series: Series,
    run: Run,
    progress: bool | None,
) -> tuple[SequentialTest, core.Baseline]:
    with Progress(progress) as bar:
        found = plan.find(series, run._replace(progress=bar))
    result = plan.build(found, series)
    _check_history(result, run)
    return result, found.baseline


@takes(SequentialOptions)
def sequential_test(
    x: ArrayLike,
    history: int,
    *,
    horizon: int | None = None,
    alpha: float = 0.05,
    changes_in: Literal["mean", "variance"] = "mean",
    direction: Direction = "both",
    min_jump: float | None = None,
    trend: Literal["none", "steady"] = "none",
    period: Period = "auto",
    method: Method | str = "sieve",
    n_resamples: int = 999,
    rng: Seed = None,
    workers: int | None = None,
    nan_policy: NanPolicy = "raise",
    progress: bool | None = None,
) -> SequentialTest:
    """Replay a `Monitor` over a stored series: would it have raised an alarm, and when?

    Parameters
    ----------
    x
        The series.
    history
        The number of rows to learn from. The monitor watches `x[history:]`.
    horizon
        The number of new values for which `alpha` holds. None means all values after the history.
    alpha, changes_in, direction, min_jump, trend, period, method
        As in `Monitor`.
    n_resamples, rng, workers, nan_policy, progress
        See `help(breakstat)`.

    Returns
    -------
    SequentialTest
        The monitor's last state, with a p-value and the path of the evidence.

    Notes
    -----
    With the same `rng`, the result is that of a `Monitor`, whose assumptions apply here too. In
    `batch` and `study` it measures false alarms and delays. In strongly autocorrelated noise with a
    short history, small p-values come too often.

    Examples
    --------
    >>> result = bs.sequential_test(bs.datasets.nile(), 25, rng=1)
    >>> result.first_after, result.alarm_label
    (1899, 1915)
    """
    options, _, series = read_arguments(SequentialOptions, locals())
    plan = options.plan(series)
    return replay(plan, series, plan.prepare(n_resamples, rng, workers), progress)[0]
