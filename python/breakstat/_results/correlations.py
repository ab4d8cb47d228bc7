"""What a segmentation says of the correlations between its channels."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._input import Series
from .coefficients import Coefficients
from .effects import show
from .segments import Segment

_MOST_LISTED = 3


def _by_pair(segment: Segment, series: Series) -> Coefficients:
    if segment.correlation is None:
        return {}, None
    places = {
        (series.channel_name(a), series.channel_name(b)): (a, b)
        for a, b in itertools.combinations(range(series.shape[1]), 2)
    }
    values = {pair: segment.correlation.item(place) for pair, place in places.items()}
    if segment.correlation_interval is None:
        return values, None
    low, high = segment.correlation_interval
    return values, {pair: (low.item(place), high.item(place)) for pair, place in places.items()}


def list_courses(segments: Sequence[Segment], series: Series) -> list[Coefficients]:
    return [_by_pair(segment, series) for segment in segments]


def compare_correlations(before: Segment, after: Segment, series: Series) -> list[str]:
    """Those that moved most. A channel that is constant on either side has none."""
    sides = list_courses([before, after], series)
    old, new = (values for values, _ in sides)
    known = [pair for pair in old if not np.isnan(new[pair] - old[pair])]
    moved = sorted(known, key=lambda pair: -abs(new[pair] - old[pair]))
    return [
        "correlation of {} and {} from {} to {}".format(
            *pair, *(show(values[pair], ".2g", (ends or {}).get(pair)) for values, ends in sides)
        )
        for pair in moved[:_MOST_LISTED]
    ]


def correlation_columns(segments: Sequence[Segment], series: Series) -> dict[str, Any]:
    """For a frame with a row for each change."""
    courses, columns = list_courses(segments, series), {}
    for pair, (side, own) in itertools.product(
        courses[0][0], {"before": courses[:-1], "after": courses[1:]}.items()
    ):
        name = "correlation_{}_{}_{}".format(*pair, side)
        columns[name] = np.array([values[pair] for values, _ in own])
        if courses[0][1]:
            ends = np.array([(bounds or {})[pair] for _, bounds in own]).reshape(-1, 2)
            columns[f"{name}_low"], columns[f"{name}_high"] = ends.T
    return columns
