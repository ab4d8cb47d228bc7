"""What a result says of the trend, the season and the regressors."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from .._input import Series
from .._runtime.backend import core
from .._types import FloatArray

_MOST_NAMED = 6


def period_of(found: core.Outcome) -> float | tuple[float, ...] | None:
    """As the keyword takes it."""
    periods = tuple(int(p) if p.is_integer() else p for p in found.periods.tolist())
    return periods if len(periods) > 1 else next(iter(periods), None)


def name_coefficients(names: Iterable[Any], values: Any) -> dict[Any, Any]:
    """Each is a number, or an array with one for each channel."""
    return dict(zip(names, values.tolist() if values.ndim == 1 else values, strict=False))


def with_intercept(names: tuple[Any, ...]) -> tuple[Any, ...]:
    return ("(intercept)" if "intercept" in names else "intercept", *names)


def list_briefly(items: list[str]) -> str:
    return ", ".join(items[:_MOST_NAMED]) + ", ..." * (len(items) > _MOST_NAMED)


def show_name(name: Any) -> str:
    if isinstance(name, tuple):
        return ", ".join(map(str, name))
    return f"regressor {name}" if isinstance(name, int) else str(name)


def without_season(
    values: FloatArray, fitted: FloatArray, seasonal: FloatArray, transform: str, offset: float = 0
) -> FloatArray:
    with np.errstate(all="ignore"):
        return values - seasonal * (
            (values + offset) / (fitted + offset) if transform == "log" else 1
        )


def transform_of(found: core.Outcome) -> str:
    return "log" if found.logarithmic else "none"


def word_for(reading: core.Explanation) -> Any:
    return None if reading == core.Explanation.NONE else reading.name.lower()


def percent_of(before: Any, jump: Any) -> Any:
    """A jump in percent of the level before it, or NaN unless that is positive."""
    with np.errstate(all="ignore"):
        return 100 * np.where(np.greater(before, 0), np.divide(jump, before), np.nan)[()]


def show_rises(fit: core.Description, sign: str = "") -> list[str]:
    """Each segment's rise in a step, which for logarithms is in percent."""
    rises, unit = (100 * fit.growths, "%") if fit.growths.size else (fit.slopes, "")
    return [f"{rise if sign else abs(rise):{sign}.3g}{unit}" for rise in rises.tolist()]


def describe_slope(slope: float, series: Series, size: str = "") -> str:
    """`size` shows it in another way."""
    way = "fall" if slope < 0 else "rise"
    return f"a steady {way} of {size or format(abs(slope), '.3g')} {series.clock.rate}"


def scale_rows(transform: str, offset: float = 0) -> list[tuple[str, str]]:
    added = f" of the values plus {offset:g}" if offset else ""
    text = f"logarithms{added} (transform='log'), so changes are in proportion to the level"
    return [("Scale", text)] * (transform == "log")


def describe_nuisance(found: core.Outcome) -> str:
    """For pooled channels, and for the mean where it is the noise that is looked at."""
    count = found.changes_in_mean
    changes = f"{count if count > 1 else 'a'} change{'s' * (count > 1)} in the mean"
    trend = {core.Trend.NONE: "", core.Trend.STEADY: "a steady trend"}.get(found.trend, "a trend")
    return ", ".join(filter(None, [trend, changes * bool(count)]))


def describe_background(
    found: core.Outcome, series: Series, trend: str, coefficients: dict[Any, float] | None
) -> str:
    """All in one phrase, which starts with the one for the trend. It is empty without any."""
    parts = [trend] * bool(trend)
    for period in found.periods.tolist():
        seasons = series.clock.seasons.items()
        name = next((name for usual, name in seasons if abs(usual / period - 1) < 0.005), "")
        kind = f"a{'n' * (name == 'hourly')} {name} pattern" if name else "a repeating pattern"
        parts.append(f"{kind} (period={period:g})")
    if parts and len(series.shape) == 2:
        parts[-1] += " (in the channels that need it)"
    if coefficients:
        terms = [f"{show_name(name)} ({value:+.4g})" for name, value in coefficients.items()]
        parts.append(f"the effect of {list_briefly(terms)}")
    if found.weighted:
        parts.append("the sample sizes")
    return ", and ".join([", ".join(parts[:-1]), parts[-1]]) if len(parts) > 1 else "".join(parts)


def background_fields(
    found: core.Outcome, series: Series, names: tuple[Any, ...], is_nuisance: bool = False
) -> dict[str, Any]:
    """For the results with one change. Without a background they keep their defaults."""
    fit, is_pooled = found.description, len(series.shape) == 2
    if fit is None and not is_pooled:
        return {"transform": transform_of(found)}
    slope = coefficients = None
    if fit is not None and not is_pooled:
        slope = (fit.slopes.item(0) or None) if found.trend != core.Trend.PIECEWISE else None
        coefficients = name_coefficients(names, fit.coefficients) or None
    trend = describe_slope(slope, series, show_rises(fit)[0]) if fit and slope else ""
    trend = describe_nuisance(found) if is_pooled or is_nuisance else trend
    return {
        "period": period_of(found),
        "transform": transform_of(found),
        "slope": slope,
        "coefficients": coefficients,
        "_fitted": None if fit is None else shaped_as(fit.fitted, series),
        "_background": describe_background(found, series, trend, coefficients),
    }


def shaped_as(values: FloatArray, series: Series) -> FloatArray:
    """The core's values for each row of the input, channel after channel."""
    return values.reshape(series.values.shape, order="F")
