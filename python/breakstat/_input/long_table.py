"""A pandas groupby, in which each series has its own dates and length."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._runtime.warnings import warn
from .._types import FloatArray, IntArray
from .containers import open_container, read_numbers
from .labelled import LabelledArray
from .labels import as_times, check_alignment, check_labels
from .sizes import Timeline, average, fit_sizes, read_sizes
from .table import Table, fill_table
from .values import MAX_VALUES, library_of


def is_grouped(data: object) -> bool:
    return library_of(data) == "pandas" and hasattr(type(data), "ngroup")


def _ungrouped(data: Any) -> Any:
    return data.shift(0) if is_grouped(data) else data


@dataclass(eq=False)
class LongTable:
    """Its rows are those of one group after another."""

    values: FloatArray
    sizes: FloatArray | None
    starts: IntArray
    """The first row of each group, and then the number of rows."""
    calendar: Any
    """The labels of all groups, each once and in order. None if they are mere row numbers."""
    places: IntArray
    """That of each row in the calendar."""
    nan_policy: str
    are_means: bool
    """Whether the values are the means of repeats."""

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.starts) - 1,)

    def labels(self, j: int) -> Any:
        places = self.places[self.starts[j] : self.starts[j + 1]]
        return None if self.calendar is None else self.calendar[places]

    def cell(self, j: int) -> Table:
        return self.table(np.array([j]))

    def table(self, members: IntArray) -> Table:
        """For groups with one clock. It has the labels of the first."""
        first = int(members[0])
        steps = np.arange(self.starts[first + 1] - self.starts[first] + 1)
        rows = self.starts[members, None] + steps[:-1]
        values = np.moveaxis(self.values[rows], 0, -1)
        sizes = None if self.sizes is None else np.moveaxis(self.sizes[rows], 0, -1)
        timeline = Timeline(self.labels(first), steps if self.are_means else None)
        return fill_table(values, self.nan_policy, values.ndim == 3, sizes, timeline)

    def same_clocks(self, same_dates: bool) -> list[IntArray]:
        """The sets of groups whose rows lie equally far apart, with the largest first."""
        lengths, keys = np.diff(self.starts), np.zeros(len(self.places), np.int64)
        times = None if self.calendar is None else as_times(self.calendar, local=True)
        if times is not None and not same_dates:
            ticks = times.view(np.int64) if times.dtype.kind in "Mm" else times.astype(np.float64)
            keys[1:] = np.diff(ticks[self.places]).view(np.int64)
            keys[self.starts[:-1]] = 0
        elif self.calendar is not None:
            keys = self.places
        # Random weights make the sum of a group's keys its fingerprint.
        weights = np.random.default_rng(0).integers(2**63, size=(2, lengths.max() + 1))
        mixed = (keys ^ (keys >> 32)) * weights[0, _positions(self.starts)]
        prints = np.add.reduceat(mixed, self.starts[:-1]) + weights[1, lengths]
        order = np.argsort(prints, kind="stable")
        sets = np.split(order, np.flatnonzero(np.diff(prints[order])) + 1)
        return sorted(sets, key=len, reverse=True)


def _positions(starts: IntArray) -> IntArray:
    """Of each row within its group."""
    return np.arange(starts[-1]) - np.repeat(starts[:-1], np.diff(starts))


def _sort_rows(grouped: Any) -> tuple[tuple[Any, ...], IntArray, IntArray]:
    """The names of the groups, their rows one after another, and where each starts among those."""
    counts = grouped.size()
    if counts.ndim == 2:  # With as_index=False the names are columns.
        counts = counts.set_index(list(counts.columns[:-1])).iloc[:, 0]
    counts = counts[counts > 0]
    if counts.empty:
        raise ValueError("data has no groups; give at least one row whose key is not missing.")
    starts = np.append(0, counts.to_numpy().cumsum())
    # Rows without a key are left out, as pandas does. NumPy sorts short integers in linear time.
    numbers = grouped.ngroup()
    last = int(numbers.max()) + 1
    order = np.argsort(numbers.fillna(last).to_numpy(np.min_scalar_type(last)), kind="stable")
    return tuple(counts.index.tolist()), order[: starts[-1]], starts


def _read_calendar(index: Any, starts: IntArray) -> tuple[Any, IntArray]:
    if index.nlevels > 1:
        names_groups = [
            (codes == np.repeat(codes[starts[:-1]], np.diff(starts))).all() for codes in index.codes
        ]
        index = index.droplevel(np.flatnonzero(names_groups)[: index.nlevels - 1].tolist())
    places, calendar = index.factorize(use_na_sentinel=False)
    calendar = calendar.set_names(index.names)
    times = as_times(calendar)
    is_numbered = index.dtype.kind in "iu" and index.name is None
    if is_numbered and (times is None or (len(starts) > 2 and len(calendar) == len(index))):
        return None, _positions(starts)
    order = np.arange(len(calendar)) if times is None else np.argsort(times, kind="stable")
    return calendar[order], np.argsort(order)[places]


def _read_values(data: Any, order: IntArray, starts: IntArray) -> tuple[FloatArray, dict[int, str]]:
    """With the reason for each group that does not hold numbers."""
    try:
        return read_numbers(data, "data", MAX_VALUES)[order], {}
    except TypeError:
        values, errors = np.zeros((len(order), *data.shape[1:])), {}
        for j, rows in enumerate(np.split(order, starts[1:-1])):
            try:
                own = read_numbers(data.iloc[rows], "the series", MAX_VALUES)
                values[starts[j] : starts[j + 1]] = own
            except TypeError as error:
                errors[j] = str(error)
        if len(errors) == len(starts) - 1:
            raise
        return values, errors


class GroupReader:
    """Reads a groupby, and the arguments that have a value for each of its rows."""

    def __init__(
        self, grouped: Any, channels: bool, nan_policy: str, sample_size: Any, averages: bool
    ) -> None:
        self._data = data = _ungrouped(grouped)
        if data.ndim == 2 and data.shape[1] == 1:
            data = data.iloc[:, 0]
        elif data.ndim == 2 and not channels:
            raise ValueError(
                f"data has the columns {list(data.columns)} in each group; make the dates the "
                "index and select one column, as in "
                "frame.set_index('date').groupby('shop')['sales']."
            )
        self.channel_names = tuple(data.columns) if data.ndim == 2 else None
        self.names, self._order, starts = _sort_rows(grouped)
        self._starts = starts
        values, self.errors = _read_values(data, self._order, starts)
        fitting = fit_sizes(_ungrouped(sample_size), open_container(data, "data"))
        sizes = read_sizes(fitting, data.shape)
        sizes = None if sizes is None else sizes[self._order]
        calendar, places = _read_calendar(data.index[self._order], starts)
        if averages:
            if calendar is None:
                raise ValueError("repeats='mean' needs the dates; make them the index of data.")
            bounds = np.union1d(starts, np.flatnonzero(np.diff(places)) + 1)
            values, sizes = average(values, sizes, bounds, nan_policy == "omit")
            starts, places = bounds.searchsorted(starts), places[bounds[:-1]]
        self.table = LongTable(values, sizes, starts, calendar, places, nan_policy, averages)

    def outline(self) -> Table:
        """It has the whole calendar, and no values."""
        long = self.table
        shape = (long.places.max() + 1, *long.values.shape[1:], 1)
        return Table(np.zeros(shape), long.calendar, self.names, self.channel_names, {})

    def split(self, regressors: Any) -> list[LabelledArray] | None:
        """Those of each group, if they have a row for each row of the data."""
        regressors = _ungrouped(regressors)
        if library_of(regressors) == "pandas" and regressors.ndim == 1:
            regressors = regressors.to_frame()
        given = open_container(regressors, "regressors", MAX_VALUES)
        if given.extent[:1] != (len(self._data),):
            return None
        check_alignment("regressors", given.index, self._data.index)
        values = given.read()[self._order]
        names = given.names(1) if values.ndim == 2 else None
        return [LabelledArray(own, None, names) for own in np.split(values, self._starts[1:-1])]

    def good_sets(self, sets: list[IntArray]) -> Iterator[IntArray]:
        """Their groups that hold numbers and are in order. The others join `errors`."""
        gaps: list[str] = []
        with_gaps: list[IntArray] = []
        is_good = np.ones(len(self.names), bool)
        is_good[list(self.errors)] = False
        for members in (own[is_good[own]] for own in sets):
            for place, j in enumerate(members.tolist()):
                try:
                    check_labels(self.table.labels(j), gaps.append)
                except ValueError as error:  # Each gets a message with its own dates.
                    self.errors[j] = str(error)
                else:
                    with_gaps += [members[place:]] * (len(gaps) - len(with_gaps))
                    yield members[place:]
                    break
        if gaps:
            warn(
                f"{sum(map(len, with_gaps))} of {len(self.names)} series have gaps, such as "
                f"{self.names[with_gaps[0][0]]!r}. {gaps[0]}"
            )
