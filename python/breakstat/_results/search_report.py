"""What a segmentation says of itself."""

import math

import numpy as np

from .._options.methods import describe_method
from .background import (
    scale_rows,
)
from .base import format_pvalue
from .cautions import too_few_resamples
from .coefficients import compare_coefficients
from .correlations import compare_correlations
from .effects import show_bounds
from .search_findings import SearchFindings
from .segments import (
    SUBJECTS,
    show_autoregression,
)

_MOST_LISTED = 10
_LEAST_LISTED_SHARE = 0.01  # Of the largest share, where there are more changes than are listed.
_MOST_EPISODES = 3


def _listed(result: SearchFindings) -> list[int]:
    """The numbers of all changes, or among many of those that explain most."""
    if len(result.changes) <= _MOST_LISTED:
        return list(range(len(result.changes)))
    shares = np.nan_to_num([change.share for change in result.changes])
    largest = np.argsort(-shares, kind="stable")[:_MOST_LISTED]
    return sorted(largest[shares[largest] >= _LEAST_LISTED_SHARE * shares.max()].tolist())


def _change_rows(result: SearchFindings) -> list[tuple[str, str]]:
    rows, listed = [], _listed(result)
    for j in listed:
        change = result.changes[j]
        rate = result._series.clock.rate if np.any(change.slope_change) else ""
        rows.append((f"Change {j + 1}", change._describe(rate)))
        rows += [("", text) for text in change._channels()]
        before, after = result.segments[j : j + 2]
        if before.coefficients and not change.channel_shares:
            texts = compare_coefficients(before._coefficients(), after._coefficients())
            rows += [("", text) for text in texts]
        rows += [("", text) for text in compare_correlations(before, after, result._series)]
        if before.ar is not None and before.ar.ndim == 1:
            old, new = map(show_autoregression, (before.ar, after.ar))
            rows.append(("", f"from {old} to {new}"))
    if rest := len(result.changes) - len(listed):
        rows.append(("", f"and {rest} more, which explain less; see to_frame()"))
    largest = sorted(result.episodes, key=lambda episode: -abs(episode.total))[:_MOST_EPISODES]
    rows += [("Episode", each._describe()) for each in sorted(largest, key=lambda e: e.start)]
    if rest := len(result.episodes) - len(largest):
        rows.append(("", f"and {rest} smaller; see episodes"))
    if result.outliers:
        rows += [("Outliers", result.outliers._describe()), *_latest_rows(result)]
    if result._filtered_out:
        rows.append(("Left out", f"{result._filtered_out} more, which the filters do not pass"))
    return rows


def _latest_rows(result: SearchFindings) -> list[tuple[str, str]]:
    """For outliers at the very end that lie on one side of the fit."""
    series = result._series
    start = n = series.shape[0]
    positions, last = result.outliers.positions, series.latest_location(n - 1)
    if last not in positions:
        return []
    is_above = series.values[positions] > result.fitted[positions]
    aside = set(positions[is_above == is_above[-1]].tolist())
    while series.latest_location(start - 1) in aside:
        start -= 1
    values = "value" if start == n - 1 else f"{n - start} values"
    call = f"intervention_test(x, at={series.latest_location(start)})"
    return [("Next", f"the last {values} may be the start of a change; to test that, call {call}")]


def _trend_rows(result: SearchFindings) -> list[tuple[str, str]]:
    """For one stretch of a single mean that does not wander."""
    segment, wanders = result.segments[0], result.outline.wanders or result.verdict == "wanders"
    if result.changes or result.changes_in != "mean" or wanders or np.ndim(segment.level):
        return []
    if segment.slope_interval is None or result.confidence_level is None or not segment.spread:
        return []
    unit, factor = (
        ("%", 100 / (segment.level + result.offset)) if result.transform == "log" else ("", 1)
    )
    low, high = segment.slope_interval
    verdict = "none is evident" if low <= 0 <= high else f"a {'rise' if low > 0 else 'fall'}"
    if result.trend_pvalue <= 1 - result.confidence_level:
        verdict = f"a {'rise' if low + high > 0 else 'fall'}"
    if not math.isnan(result.trend_pvalue):
        verdict += f" ({format_pvalue(result.trend_pvalue)})"
    slopes = f"{show_bounds((low, high), '+.2g', unit, factor)} {result._series.clock.rate}"
    return [("Trend", f"{verdict}; the {100 * result.confidence_level:g}% interval is {slopes}")]


def _outline_rows(result: SearchFindings) -> list[tuple[str, str]]:
    is_positive = np.nanmin(result._series.values) > 0
    moves = "growth rates, np.diff(np.log(x))" if is_positive else "differences, np.diff(x)"
    rows = result.outline._rows(result._series.clock.rate)
    if "wanders" not in (result.verdict, result.rival):
        return [*rows, ("", "this is a description, and has no p-values")]
    return [
        *rows,
        ("", "this is a description: a random walk makes such turns by chance"),
        ("Next", f"to ask whether its course changed, segment the {moves}"),
    ]


def report_search(result: SearchFindings) -> tuple[str, list[tuple[str, str]]]:
    pvalue = format_pvalue(result.pvalue) + " for a change" * (
        result.verdict in ("trend", "wanders")
    )
    parts = f"{result._headline().lower()} ({pvalue})", result._doubt()
    rows = [("Result", "; ".join(filter(None, parts)))]
    rows += _outline_rows(result) if result.outline.wanders else []
    rows += scale_rows(result.transform, result.offset)
    if result.smoothing:
        text = f"a rolling mean of {result.smoothing} was undone (smoothing={result.smoothing})"
        late = f"if it trails, each change came {result.smoothing // 2} steps earlier"
        rows.append(("Smoothing", f"{text}; {late}" if result.changes else text))
    noise = [] if result.weights is None else ["uneven, so the search weighted the values"]
    noise += ["far from normal, so the search used normal scores"] if result.scores else []
    if noise:
        rows.append(("Noise", "; ".join(noise)))
    if result._background:
        rows.append(("Allows for", result._background))
    rows += _change_rows(result) + _trend_rows(result)
    notes = result._cautions
    if result.verdict == "wanders" and result.changes_in == "mean" and not result.outline.wanders:
        notes += ("such swings hide all but huge changes; try the differences of the series",)
    if result.changes and result.confidence_level:
        notes += too_few_resamples(result.null_distribution, 1 - result.confidence_level)
        rows.append(("Intervals", f"{100 * result.confidence_level:g}%, for each change alone"))
    first, *others = result.bandwidths
    widths = f"bandwidths {first} to {others[-1]}" if others else f"bandwidth {first}"
    rows.append(("Method", f"{widths}; {describe_method(result.method, result.null_distribution)}"))
    channels = "".join(f" of {count} channels" for count in result._series.shape[1:])
    subject = SUBJECTS.get(result.changes_in, result.changes_in)
    title = f"Changes in the {subject} of {len(result.fitted)} observations{channels}"
    return title, rows + [("Caution", text) for text in notes]
