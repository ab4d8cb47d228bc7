"""What a report adds when its result may mislead."""

import math
from collections.abc import Sized

import numpy as np

from .._input import Series
from .._runtime.backend import core

DRIFT_NAMES = {core.Drift.TREND: "a trend", core.Drift.RANDOM_WALK: "a random walk"}
DRIFT_ADVICE = {
    core.Drift.TREND: "The series follows a trend, which a line describes better than steps do. A "
    "change found in it may be only the trend. Pass trend='steady' where the procedure takes it, "
    "let breakstat.segment fit lines to a single series, or analyse the differences.",
    core.Drift.RANDOM_WALK: "The series wanders like a random walk: it has a near unit root (a "
    "stochastic trend), or several large changes. The result may mislead. Analyse the differences. "
    "If you looked for one change, breakstat.segment looks for several.",
}
ORDER_ADVICE = (
    "The true order may be higher, and then the test can reject too often. Check the fit with "
    "plot_residuals(), and pass a higher order as a number."
)
_SEVERAL = "there seem to be several changes, which can hide each other; use segment"
_OTHER_DATES = "the series seems to change at other dates too; list them in at, or use segment"
_MISFITS = {
    core.Misfit.DEPENDENT: "the noise is autocorrelated",
    core.Misfit.PERSISTENT: "the memory of the noise is too long",
    core.Misfit.UNEVEN: "the spread of the noise changes",
}
_LEAST_OF_YEAR = 0.25  # Over a shorter time a yearly season is only a gentle slope.
_SHORT_SERIES = 20  # Too short for the dependence to be estimated.
_MANY_CHANNELS, _SHORT_FOR_MANY = 10, 100  # Where the errors of the channels' fits add up.


def cautions(
    found: core.Outcome, shape: tuple[int, ...], is_significant: bool, location: int | None = None
) -> tuple[str, ...]:
    n, channels = shape[0], math.prod(shape[1:])
    notes = []
    if found.drift in DRIFT_NAMES:
        notes.append(f"the series looks like {DRIFT_NAMES[found.drift]}")
    elif found.further_change:
        notes.append(_OTHER_DATES if isinstance(found, core.InterventionOutcome) else _SEVERAL)
    elif is_significant and found.misfit in _MISFITS:
        notes.append(f"{_MISFITS[found.misfit]}, so this method rejects too often; use the default")
    if found.clusters:
        effect = (
            "so a change may be only a long burst"
            if is_significant
            else "which can hide a change; to date the bursts too, pass method='permutation'"
        )
        notes.append(f"the volatility clusters, as in a GARCH process, {effect}")
    # A season whose shape changes leaves a trace next to its own harmonics.
    ratios = found.periods / found.cycle if found.cycle else None
    if ratios is not None and not (abs(ratios - ratios.round()) < 0.1 * ratios.clip(max=1)).any():
        # Over a few turns its length is rough, and a multiple of a known period is likelier.
        multiples = (found.periods * (1 / ratios).round())[::-1]
        cycle = next((m for m in multiples if abs(m / found.cycle - 1) < 0.02), found.cycle)
        notes.append(
            f"the series repeats about every {cycle:.5g} values; if that is a season, pass "
            f"period={cycle:.5g}"
        )
    if is_significant and location is not None and not 2 < location < n - 2:
        notes.append("one side has only one or two values, which may be outliers")
    if is_significant and n < _SHORT_SERIES:
        notes.append("the series is very short, so the level is only rough")
    elif is_significant and channels >= _MANY_CHANNELS and (n < _SHORT_FOR_MANY or n <= channels):
        notes.append("the series is short for so many channels, so the level is only rough")
    if isinstance(found, core.AutoregressionOutcome) and found.order_is_highest:
        notes.append(
            "the order is the highest that was tried, and may be too low; pass a higher one"
        )
    if found.limit_is_liberal and isinstance(found, core.AutoregressionOutcome):
        notes.append("with this gamma the limit rejects too often; resample, or narrow the search")
    elif found.limit_is_liberal:
        notes.append(
            "the limit rejects too often with the variance of so narrow a window; resample"
        )
    return tuple(notes)


def segment_cautions(found: core.SegmentOutcome, series: Series, aspect: str) -> tuple[str, ...]:
    notes = []
    if width := found.likely_smoothing:
        notes.append(
            f"the series looks like a rolling mean of {width} values, which hides steps and could "
            "not be undone; analyse the values before smoothing"
        )
    if found.transient and not found.locations.size:
        notes.append(
            f"the series starts with a transient of at least {found.transient} values, which is no "
            "noise but which the test cannot tell from one large shock; cut it off"
        )
    year = next((p for p, name in series.clock.seasons.items() if name == "yearly" and p >= 4), 0)
    moves = len(found.locations) > len(found.season_changes) or found.trend != core.Trend.NONE
    moves = moves or bool(found.outline and found.outline.wanders)
    span = np.ptp(series.times()) + 1 if year else 0
    if aspect == "mean" and moves and _LEAST_OF_YEAR * year <= span < 2 * year:
        notes.append(
            "the series spans less than two years, so a yearly season and a change cannot be told "
            "apart"
        )
    return tuple(notes)


def describe_fault(plan: object, takes_logarithms: bool, series: Series, channel: int) -> str:
    """Why the core's plan refused this channel."""
    name = f"Channel {series.channel_name(channel)!r}"
    subject = name if len(series.shape) > 1 else "The series"
    values = series.values.reshape(len(series.values), -1)[:, channel]
    takes_zeros = isinstance(plan, core.MultiscalePlan | core.InterventionPlan)
    bad = np.flatnonzero(values < 0 if takes_zeros else values <= 0)
    if takes_logarithms and bad.size:
        wanted = (
            "positive values or zeros, and no negative ones" if takes_zeros else "positive values"
        )
        return (
            f"{subject} is {values[bad[0]]:g} at position {bad[0]} ({bad.size} such in all), but "
            f"transform='log' needs {wanted}; add a constant, or use transform='none'."
        )
    if takes_logarithms and not (values > 0).any():
        return f"{subject} is 0 throughout, but transform='log' needs some positive values."
    if isinstance(plan, core.MultiscalePlan) and plan.kind == "season":
        return (
            "changes_in='season' needs a season that repeats at least four times, and none was "
            "found; pass its length as period."
        )
    if isinstance(plan, core.AutoregressionPlan):
        return (
            f"{name} is constant or perfectly predictable within the baseline, so its covariance "
            "cannot be estimated there; drop the channel, or use a longer baseline or none."
        )
    return (
        f"{subject} stays at one level for over 95% "
        "of its values, as counts of rare events do, so changes_in='autoregression' would "
        "find changes that are none; add the values up over longer periods, or use "
        "autoregression_test."
    )


def too_few_resamples(resampled: Sized | None, alpha: float) -> tuple[str, ...]:
    """A caution, if there are resamples but they cannot reach the level."""
    needed = core.resamples_needed(alpha)
    if resampled is None or not 0 < len(resampled) < needed:
        return ()
    return (f"there are too few resamples for this level; use at least {needed:,}",)
