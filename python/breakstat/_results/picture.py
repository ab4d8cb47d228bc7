"""What the plot of a `Segmentation` shows."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from .._plot.changes import Fit, Scan, plot_segmentation
from .._plot.fits import (
    Drawer,
    draw_channels,
    draw_mean_fit,
    draw_notes,
    draw_outline,
    draw_quantiles,
    draw_spreads,
)
from .._types import Axes, FloatArray
from .background import without_season
from .correlations import compare_correlations
from .search_findings import SearchFindings
from .segments import describe_effect, show_autoregression


def _lines(result: SearchFindings) -> FloatArray:
    """Each segment's line at its observations."""
    if result.changes_in == "season":
        return result.outline.fitted
    times = result._series.times()
    parts = []
    for s in result.segments:
        passed = times[s.start : s.end] - times[s.start]
        is_curve = result.transform == "log"
        parts.append(
            (s.level + result.offset) * (1 + s.growth / 100) ** passed - result.offset
            if is_curve
            else s.level + s.slope * passed
        )
    return np.concatenate(parts)


def _band(result: SearchFindings) -> FloatArray | None:
    """Its two edges are parabolas through the intervals at each segment's ends and its middle."""
    if result.changes_in == "season" or result.segments[0]._band is None:
        return None
    times, is_curve, parts = result._series.times(), result.transform == "log", []
    with np.errstate(all="ignore"):
        for segment in result.segments:
            own = times[segment.start : segment.end, None]
            u = 2 * (own - own[0]) / (np.ptp(own) or 1) - 1
            ends = np.asarray(segment._band)
            first, middle, last = np.log(ends + result.offset) if is_curve else ends
            parts.append(middle + u * (last - first) / 2 + u**2 * ((first + last) / 2 - middle))
        return np.exp(np.concatenate(parts)) - result.offset if is_curve else np.concatenate(parts)


def _drawer(result: SearchFindings, adjusted: bool) -> Drawer:
    fitted, aspect = result.fitted, result.changes_in
    if adjusted:
        fitted = without_season(fitted, fitted, result.seasonal, result.transform, result.offset)
    if len(result._series.shape) == 2:
        shares = [list((change.channel_shares or {}).values()) for change in result.changes]
        most = np.max(shares, axis=0) if shares else np.ones(result._series.shape[1])
        return partial(draw_channels, shares=most.tolist(), fitted=result.outline.fitted)
    if aspect in ("variance", "mean-and-variance"):
        return partial(draw_spreads, fitted=fitted)
    if aspect == "distribution":
        return draw_quantiles
    if aspect == "autoregression":
        return partial(draw_notes, notes=[show_autoregression(s.ar) for s in result.segments])
    has_more = (result.period and not adjusted) or result.coefficients or aspect == "coefficients"
    if result.outline.wanders:
        lines, own = result.outline.fitted, _lines(result)
        whole = None
        if has_more:
            ratio = (
                (lines + result.offset) / (own + result.offset) if result.transform == "log" else 1
            )
            whole = lines + (fitted - own) * ratio
        return partial(draw_outline, turns=result.outline.locations, lines=lines, whole=whole)
    breaks = [change.location for change in result.changes if change.kind != "bend"]
    return partial(
        draw_mean_fit,
        breaks=breaks,
        lines=_lines(result),
        whole=fitted if has_more else None,
        band=_band(result),
    )


def _title(result: SearchFindings, adjusted: bool) -> str:
    fitted = re.sub(r" \(.*?\)|(, and )?the sample sizes", "", result._background)
    fitted = f"allowing for {fitted}" if fitted else ""
    if result.outline.wanders:
        fitted = "the outline is only a description"
    parts = [result._headline(), result._doubt(), fitted]
    if len(result.changes) == 1 and not result.outline.wanders:
        change, before, after = result.changes[0], *result.segments
        sizes = compare_correlations(before, after, result._series)[:1]
        if change.channel_shares is None:
            sizes = describe_effect(
                change.kind, change, change._in_percent, result._series.clock.rate
            )
        parts[0] += f": {', '.join(sizes)}" * bool(sizes)
    parts.append("drawn without the season" * (adjusted and result.period is not None))
    return "; ".join(filter(None, parts))


def _scan(result: SearchFindings) -> Scan | None:
    """The path, if it explains the verdict. Without a change, only a moving sum does."""
    is_above = result.path > result.threshold
    explains = len(result.bandwidths) == 1 and result.verdict == "steady" and not is_above.any()
    if result.changes and not result._filtered_out:
        explains = result.verdict == "changes" and bool(is_above[result.locations].all())
    return Scan(result.path, result.threshold, result.alpha) if explains else None


def plot_result(ax: Axes | None, result: SearchFindings, adjusted: bool, legend: bool) -> Axes:
    series = result._series
    if adjusted:
        series = replace(series, values=result.adjusted)
    intervals = [change.interval for change in result.changes if change.interval]
    offset = result.offset if result.transform == "log" and len(series.shape) == 1 else None
    spikes = result.outliers.positions
    fit = Fit(result.locations, intervals, _drawer(result, adjusted), spikes, offset)
    return plot_segmentation(ax, series, fit, _scan(result), _title(result, adjusted), legend)
