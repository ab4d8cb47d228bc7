"""Compares what a procedure found with the truth, for many repetitions at once."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._types import Columns, FloatArray, IntArray

# The levels of the coverage and length plots in Hušková and Kirch (2008).
ALPHAS = tuple(percent / 100 for percent in range(1, 11))


class Ragged(NamedTuple):
    """A list of locations for each repetition. A count of -1 means that they are not known."""

    counts: IntArray
    flat: IntArray

    @classmethod
    def of(cls, lists: Sequence[Any]) -> "Ragged":
        counts = np.array([-1 if item is None else len(item) for item in lists], dtype=np.int64)
        filled = [item for item in lists if item is not None and len(item)]
        return cls(counts, np.concatenate(filled) if filled else np.zeros(0, np.int64))

    @classmethod
    def of_table(cls, table: IntArray) -> "Ragged":
        return cls(np.full(len(table), table.shape[1]), table.reshape(-1, *table.shape[2:]))

    def lists(self) -> list[IntArray | None]:
        parts = np.split(self.flat, np.cumsum(self.counts.clip(0))[:-1])
        return [None if count < 0 else part for count, part in zip(self.counts, parts, strict=True)]

    def select(self, rows: NDArray[np.bool_]) -> IntArray:
        return self.flat.compress(np.repeat(rows, np.maximum(self.counts, 0)), axis=0)


def _average(values: ArrayLike, truth: Ragged, rows: NDArray[np.bool_]) -> FloatArray:
    """The mean over the changes of each of these repetitions, and NaN for the others."""
    counts = truth.counts[rows]
    means = np.full((len(rows), *np.shape(values)[1:]), np.nan)
    if len(counts):
        sums = np.add.reduceat(np.asarray(values, np.float64), np.cumsum(counts) - counts)
        means[rows] = (sums.T / counts).T
    return means


def _score_intervals(ends: Ragged, truth: Ragged) -> tuple[FloatArray, FloatArray]:
    """Coverage where the number of changes is right, and length wherever there is an interval."""
    matched = (ends.counts == truth.counts) & (truth.counts > 0)
    present = ends.counts > 0
    if not present.any():
        return np.full(len(present), np.nan), np.full(len(present), np.nan)
    chosen, true = ends.select(matched), truth.select(matched)
    covered = (true >= chosen[..., 0].T) & (true <= chosen[..., 1].T)
    lengths = ends.flat[..., 1] - ends.flat[..., 0]
    return _average(covered.T, truth, matched), _average(lengths, ends, present)


def _score_interval(found: Columns, truth: Ragged) -> Columns:
    """For a procedure that gives one interval, perhaps at several levels."""
    columns: Columns = {}
    columns["interval_low"], columns["interval_high"] = found["interval"].T.astype(np.float64)
    covered, length = _score_intervals(Ragged.of_table(found["interval"][:, None]), truth)
    columns["covered"] = np.where(np.isnan(length), np.nan, covered)
    columns["interval_length"] = length
    if "further_intervals" in found:
        by_level = Ragged.of_table(found["further_intervals"][:, None])
        columns["covered_by_level"], columns["length_by_level"] = _score_intervals(by_level, truth)
    return columns


def _score_alarm(found: Columns, truth: Ragged) -> Columns:
    """An alarm is false unless it has seen a value after the first true change."""
    alarm_at, location = (
        np.where(found[name] > 0, found[name], np.nan) for name in ("alarm_at", "location")
    )
    change = np.where(truth.counts < 0, np.nan, np.inf)
    starts = np.cumsum(truth.counts.clip(0)) - truth.counts
    change[truth.counts > 0] = truth.flat[starts[truth.counts > 0]]
    is_false = alarm_at <= change
    is_timed = (truth.counts > 0) & ~is_false
    delay = np.where(np.isnan(alarm_at), np.inf, alarm_at - change)
    return {
        "alarm_at": alarm_at,
        "location": location,
        "false_alarm": np.where(truth.counts < 0, np.nan, is_false),
        "delay": np.where(is_timed, delay, np.nan),
        "location_error": np.where(is_timed, np.abs(location - change), np.nan),
    }


def score(found: Columns, truth: Ragged) -> Columns:
    """From the columns of a batch to those of a study. Whole numbers become floats, for NaN."""
    scalars = (
        "statistic",
        "pvalue",
        "resampled",
        "location",
        "end",
        "n_changes",
        "long_run_variance",
    )
    columns = {name: np.array(found[name], np.float64) for name in scalars if name in found}
    columns |= {name: found[name] for name in found if "/" in name}  # The user has named these.
    if "alarm_at" in found:
        return columns | _score_alarm({"location": np.full(len(truth.counts), -1)} | found, truth)
    if "interval" in found:
        columns |= _score_interval(found, truth)
    elif "locations" in found:
        ends_of_all = Ragged.of(found.get("intervals", [None] * len(truth.counts)))
        columns["covered"], columns["interval_length"] = _score_intervals(ends_of_all, truth)

    if "locations" in found:
        locations = Ragged.of(found["locations"])
        is_known = (truth.counts >= 0) & (locations.counts >= 0)
        columns["right_number"] = np.where(is_known, locations.counts == truth.counts, np.nan)
    elif "location" in found:
        ends = [found[name] for name in ("location", "end") if name in found]
        locations = Ragged.of_table(np.column_stack(ends))
    else:
        return columns
    matched = (locations.counts == truth.counts) & (truth.counts > 0)
    errors = np.abs(locations.select(matched) - truth.select(matched))
    columns["location_error"] = _average(errors, truth, matched)
    return columns
