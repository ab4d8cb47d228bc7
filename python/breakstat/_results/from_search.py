"""Builds a `Segmentation` from what the core found."""

import itertools
from typing import Any, NamedTuple

import numpy as np

from .._input import Series
from .._options.methods import Method, with_tuning
from .._options.mosum import LocalWindows
from .._runtime.backend import core
from .background import (
    describe_background,
    describe_nuisance,
    describe_slope,
    list_briefly,
    name_coefficients,
    period_of,
    shaped_as,
    show_rises,
    transform_of,
    word_for,
)
from .cautions import cautions, segment_cautions
from .effects import name_bounds
from .outline import Outline, build_episodes, build_outliers, build_outline
from .segmentation import Segmentation
from .segments import (
    build_changes,
    build_segments,
)


def _describe_trend(found: core.SegmentOutcome, fit: core.Description, series: Series) -> str:
    if found.trend == core.Trend.NONE:
        return ""
    slopes, rate = show_rises(fit, "+"), series.clock.rate
    if found.verdict == core.Explanation.WANDERS and len(slopes) == 1:
        return f"a drift of {slopes[0]} {rate} on average"
    distinct = [slope for slope, _ in itertools.groupby(slopes)]
    if len(distinct) > 1:
        return f"slopes of {list_briefly(distinct)} {rate}"
    return describe_slope(fit.slopes[0], series, show_rises(fit)[0])


class Request(NamedTuple):
    """The options that a result repeats."""

    method: Method
    alpha: float
    confidence_level: float | None
    names: tuple[Any, ...]
    """Of the regressors."""
    changes_in: str
    local: LocalWindows | None
    is_counted: bool


def build_segmentation(
    request: Request, found: core.SegmentOutcome, series: Series
) -> Segmentation:
    method, alpha, level, names, changes_in, local, is_counted = request
    fit, locations = found.description, series.location(found.locations)
    assert fit is not None
    in_coefficients, is_pooled = changes_in == "coefficients", len(series.shape) == 2
    fixed = (
        name_coefficients(() if in_coefficients or is_pooled else names, fit.coefficients) or None
    )
    if is_pooled or changes_in in ("variance", "autoregression", "season"):
        trend = describe_nuisance(found)
    else:
        trend = _describe_trend(found, fit, series)
    fitted, seasonal = shaped_as(fit.fitted, series), np.broadcast_to(0.0, series.values.shape)
    seasonal = shaped_as(fit.seasonal, series) if fit.seasonal.size else seasonal
    segments = build_segments(fit, locations, series, names if in_coefficients else ())
    if found.outline:
        outline = build_outline(found.outline, series)
    else:
        with np.errstate(all="ignore"):
            lines = fitted - seasonal if fit.seasonal.size else fitted
        outline = Outline(locations=locations, segments=segments, fitted=lines)
    return Segmentation(
        verdict=word_for(found.verdict),
        rival=word_for(found.rival),
        locations=locations,
        changes=tuple(build_changes(found, fit, series, changes_in)),
        segments=segments,
        outline=outline,
        outliers=build_outliers(found.spikes, fitted, series),
        episodes=build_episodes(found, series),
        changes_in=changes_in,
        order=found.order or None,
        trend=found.trend.name.lower(),
        period=period_of(found),
        transform=transform_of(found),
        offset=found.offset,
        scores="normal" if found.ranked else None,
        weights=found.weights if found.weights.size else None,
        smoothing=found.smoothing or None,
        coefficients=fixed,
        coefficient_intervals=name_bounds(tuple(fixed or ()), fit.coefficient_bounds),
        statistic=found.statistic,
        pvalue=found.pvalue,
        trend_pvalue=found.trend_pvalue,
        threshold=found.threshold,
        alpha=alpha,
        confidence_level=level,
        bandwidths=tuple(found.bandwidths.tolist()),
        method=with_tuning(method, found.tuning),
        fitted=fitted,
        seasonal=seasonal,
        path=series.spread(found.path),
        null_distribution=found.null_distribution if found.null_distribution.size else None,
        _series=series,
        _local=local,
        _scanned=found.scanned if found.scanned.size else None,
        _cautions=cautions(found, series.shape, len(locations) > 0)
        + segment_cautions(found, series, changes_in),
        _background=describe_background(found, series, trend, fixed),
        _filtered_out=found.filtered_out,
        _is_counted=is_counted,
    )
