"""What a segmentation says beside its findings: its outline, outliers and episodes."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._input import Series
from .._runtime.backend import core
from .._types import FloatArray, IntArray
from .background import list_briefly
from .base import Result, bulky, format_interval, format_label
from .segments import Segment, build_segments, show_slope


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Outline(Result):
    """The few levels or lines that a person would draw. It is a description, and has no p-values.

    Attributes
    ----------
    locations, segments
        As in a `Segmentation`.
    fitted
        The level or line at each observation, without the season and the regressors.
    wanders
        False if the outline consists of the significant changes that are large enough to see. True
        if those miss the course of the series, so that the outline follows that course instead.
    """

    locations: IntArray
    segments: tuple[Segment, ...]
    wanders: bool = False
    fitted: FloatArray = bulky()

    def _rows(self, rate: str = "a step") -> list[tuple[str, str]]:
        texts = []
        for segment in self.segments:
            ends = segment.labels or (segment.start + 1, segment.end)
            course = f"about {segment.level:.4g}"
            if segment.slope:
                course = f"from {segment.level:.4g}, {show_slope(segment)} {rate}"
            texts.append("{} to {}: {}".format(*map(format_label, ends), course))
        return list(zip(["Outline", *[""] * len(texts)], texts, strict=False))

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        if np.ndim(self.segments[0].level):
            return "An outline", [("Locations", list_briefly([*map(str, self.locations)]))]
        return "An outline, which is a description and not a finding", self._rows()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Outliers(Result):
    """The isolated spikes, which the search and the levels leave out. `len` counts them.

    Attributes
    ----------
    positions
        Their places in the input, counted from 0.
    labels
        Their labels, or None if the input had no index.
    sizes
        How far each lies from the fit.
    """

    positions: IntArray
    labels: tuple[Any, ...] | None
    sizes: FloatArray

    def __len__(self) -> int:
        return len(self.positions)

    def _describe(self) -> str:
        most = 3
        texts = [
            f"{self.sizes[j]:+.3g} at "
            + (format_label(self.labels[j]) if self.labels else f"position {self.positions[j]}")
            for j in np.sort(np.argsort(-abs(self.sizes), kind="stable")[:most])
        ]
        lead = ", the largest" if len(self) > most else ":"
        return f"{len(self)} set aside{lead} {', '.join(texts)}" if texts else "none"

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        return "Spikes in a series", [("Outliers", self._describe())]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Episode(Result):
    """A departure and its return, such as a strike or an outage. It is `x[start:end]`.

    Attributes
    ----------
    start, end
        The locations of the first and the last of its changes. If the series returns slowly, it
        ends later, where a quarter of the depth is left.
    labels
        The labels of its first and last observation, or None if the input had no index.
    depth, total
        The mean and the sum of how far its values lie from the level before it, which keeps its
        slope and its season. Both are negative for a dip.
    """

    start: int
    end: int
    labels: tuple[Any, Any] | None
    depth: float
    total: float

    def _describe(self) -> str:
        where = format_interval((self.start + 1, self.end), self.labels)
        return f"{where}: {self.depth:+.4g} on average, {self.total:+.4g} in all"

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        return "An episode", [("Observations", self._describe())]


def build_outline(found: core.Outline, series: Series) -> Outline:
    locations = series.location(found.changes)
    return Outline(
        locations=locations,
        segments=build_segments(found.fit, locations, series),
        wanders=found.wanders,
        fitted=found.fit.fitted,
    )


def build_outliers(spikes: IntArray, fitted: FloatArray, series: Series) -> Outliers:
    positions = spikes if series.kept is None else series.kept[spikes]
    with np.errstate(over="ignore"):
        sizes = (series.values[positions] - fitted[positions]).ravel()
    labels = None if series.labels is None else tuple(map(series.label, positions.tolist()))
    return Outliers(positions=positions, labels=labels, sizes=sizes)


def build_episodes(found: core.SegmentOutcome, series: Series) -> tuple[Episode, ...]:
    episodes = []
    for edges, total in zip(
        found.episode_edges.reshape(-1, 2), found.episode_totals.tolist(), strict=True
    ):
        start, end = series.location(edges).tolist()
        labels = series.labels_of(start, end)
        depth = total / int(edges[1] - edges[0])
        episodes.append(Episode(start=start, end=end, labels=labels, depth=depth, total=total))
    return tuple(episodes)
