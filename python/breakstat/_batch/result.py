"""The result of one procedure on many series."""

import math
import operator
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._input import Table
from .._input.cube import Cube
from .._input.values import format_position
from .._options.curves import replay
from .._plot.batches import plot_density, plot_duration
from .._plot.maps import Side, plot_map
from .._procedures.registry import PROCEDURES
from .._results.base import Result, hidden
from .._runtime.extras import import_extra
from .._runtime.run import Run
from .._runtime.warnings import warn
from .._types import Axes, Columns, DataFrame, Dataset, IntArray
from .._version import __version__
from . import axes
from .changes import flatten, tabulate_changes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BatchResult(Result):
    """The results for m series, with one array of length m for each scalar finding.

    For a grid of series, these arrays, `errors` and the lists have the `shape` of the grid.

    Attributes
    ----------
    pvalue, statistic, location, ...
        As in the procedure's own result. `interval` has shape (m, 2). A series that failed has NaN,
        or -1 for a whole number.
    jump_interval, ratio_interval, coefficient_intervals_before, coefficient_intervals_after
        Their last axis holds the two ends. A test has them, and `jump`, where p <= 0.05.
    trend_pvalue
        For `segment`. It is not adjusted across the series.
    verdict, rival
        For `segment`: a list of these words, with None for a series that failed.
    locations, pvalues, intervals
        For `segment`: a list with an array for each series. `changes_frame()` adds the effects.
    coefficients_before, coefficients_after
        Of shape (m, coefficients), with any intercept first.
    channel_shares
        Of shape (m, channels), as `jump`, the means and `ratio` are for pooled channels.
    alarm_at
        For `sequential_test`. Without an alarm, it and `location` are -1.
    trend, period, transform
        What was fitted. `period` is the shortest if there are several, and NaN if there is none.
    adjusted_pvalue
        The p-values adjusted for the false discovery rate (Benjamini and Hochberg 1995).
    errors
        For each series the reason why it failed, or None.
    names
        The names of the series, if the input had any.

    Notes
    -----
    `result[j]`, or `result[y, x]` in a grid, is the procedure's full result for one series. It is
    computed again from the same random streams, so that a batch need not hold every path and null
    distribution. Data that were read in pieces are read again for that, and for a pickle.
    """

    names: tuple[Any, ...] | None
    errors: Any
    _columns: Columns
    _title: str = hidden()
    _table: Table = hidden()
    _groups: list[tuple[dict[str, Any], IntArray]] = hidden()
    """Keywords, in which a function is a table of its values, and the series that have them.

    The first that lists a series counts.
    """
    _settings: tuple[tuple[int, int], int, int] = hidden()
    _release: str = hidden()
    _axes: axes.Axes | None = hidden(None)
    _cube: Cube | None = hidden(None)
    _effects: list[Any] | None = hidden(None)
    """For each series with a change, the core's table of its effects."""
    _records = (("_table", Table),)

    def __getstate__(self) -> dict[str, Any]:
        """A user's statistic is left out, since a pickle that names it might not open again."""
        groups = [
            (
                keywords | {"statistic": None} if callable(keywords.get("statistic")) else keywords,
                some,
            )
            for keywords, some in self._groups
        ]
        cube = self._cube and self._cube.loaded()
        return super().__getstate__() | {"_cube": cube, "_groups": groups}

    def __setstate__(self, stored: dict[str, Any]) -> None:
        super().__setstate__(stored | {"_cube": stored.get("_cube") and Cube(**stored["_cube"])})

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the grid of series, which is (m,) for a plain batch."""
        return (len(self.errors),) if isinstance(self.errors, tuple) else self.errors.shape

    @property
    def _reasons(self) -> Any:
        return self.errors if isinstance(self.errors, tuple) else self.errors.ravel()

    def _shaped(self, column: Any) -> NDArray[Any]:
        array = axes.as_objects(column) if isinstance(column, list | tuple) else column
        return array.reshape(*self.shape, *array.shape[1:])

    def __getattr__(self, name: str) -> Any:
        columns = self.__dict__.get("_columns", {})
        if name not in columns:
            raise AttributeError(f"This batch has no {name!r}; it has {', '.join(columns)}.")
        return columns[name] if len(self.shape) == 1 else self._shaped(columns[name])

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._columns]

    def __len__(self) -> int:
        return math.prod(self.shape)

    def _name_of(self, j: int) -> str:
        if len(self.shape) > 1:
            return format_position(tuple(map(int, np.unravel_index(j, self.shape))))
        return str(j) if self.names is None else repr(self.names[j])

    def _number_of(self, key: int | str | tuple[int, ...]) -> int:
        if isinstance(key, str):
            if self.names is None or key not in self.names:
                raise KeyError(f"No series is named {key!r}.")
            return self.names.index(key)
        place = tuple(map(operator.index, key if isinstance(key, tuple) else (key,)))
        ends = self.shape
        if len(place) != len(ends) or not all(map(lambda i, end: -end <= i < end, place, ends)):
            size = " by ".join(map(str, ends))
            raise IndexError(f"There is no series {key} in a batch of {size}.")
        return int(np.ravel_multi_index(place, ends, mode="wrap"))

    def __getitem__(self, key: int | str | tuple[int, ...]) -> Any:
        """The full result for the series at a position, or with a name that is a string."""
        return self._compute(self._number_of(key))

    def _compute(self, j: int) -> Any:
        if self._reasons[j] is not None:
            raise ValueError(f"Series {self._name_of(j)} has no result: {self._reasons[j]}")
        series = self._cube.cell(j).series(0) if self._cube else self._table.series(j)
        series.channel_names = self._table.channel_names
        stored = next(keywords for keywords, members in self._groups if j in members)
        if stored.get("statistic", "") is None:
            raise ValueError("A pickle does not hold your statistic; run the batch again for this.")
        keywords = {name: replay(v) if isinstance(v, dict) else v for name, v in stored.items()}
        procedure = PROCEDURES[self._title]
        plan = procedure.planner(series, **procedure.split(keywords)[0])
        result = plan.build(plan.find(series, Run(*self._settings, np.array([j]))), series)
        if self._release != __version__ and not self._agrees_with(result, j):
            warn(
                f"This batch comes from breakstat {self._release}. The full result was computed "
                f"again by {__version__}, which gives other numbers than the batch's arrays."
            )
        elif self._cube and not self._agrees_with(result, j):
            warn("The data have changed since this batch read them, and so has this result.")
        return result

    def _agrees_with(self, result: Any, j: int) -> bool:
        names = self._columns.keys() & {"statistic", "pvalue", "location", "interval", "locations"}
        found = {name: getattr(result, name) for name in names}
        pairs = [
            (np.ravel(self._columns[name][j]), np.ravel(-1 if v is None else v))
            for name, v in found.items()
        ]
        return all(old.shape == new.shape and np.allclose(old, new, 1e-6, 0) for old, new in pairs)

    def __iter__(self) -> Iterator[Any]:
        """The full results in turn, with None for a series that failed."""
        return (None if error else self._compute(j) for j, error in enumerate(self._reasons))

    def to_dict(self) -> dict[str, Any]:
        """The findings as lists, with one entry per series."""
        findings = super().to_dict()
        columns: dict[str, Any] = findings.pop("_columns")
        if len(self.shape) > 1:
            columns = {name: self._shaped(column).tolist() for name, column in columns.items()}
        return columns | findings

    def _labels_at(self, positions: IntArray, is_known: NDArray[np.bool_]) -> NDArray[Any]:
        """Those of the rows at these positions, and NaT, NaN or None where there is none."""
        labels = axes.storable(np.asarray(self._table.labels))
        kind = labels.dtype.kind
        labels = labels if kind in "Mm" else labels.astype(float if kind in "iuf" else object)
        chosen = labels[np.where(is_known, positions, 0)]
        chosen[~is_known] = None
        return axes.storable(chosen)  # Other calendars have no missing date, and become text.

    def to_frame(self) -> DataFrame:
        """A row per series. Where the input has an index, the labels of the changes are added."""
        columns: dict[str, Any] = {}
        outline = self._table.outline()
        for name, column in self._columns.items():
            columns |= flatten(name, column, outline)
        if self._table.labels is not None and "location" in columns:
            labels = [None, *map(outline.label, range(len(outline.values)))]
            columns["last_before"] = [labels[max(k, 0)] for k in columns["location"].tolist()]
        columns["error"] = self._reasons
        frame: DataFrame = import_extra("pandas", "frame").DataFrame(columns, index=self._index())
        return frame

    def _index(self) -> Any:
        pandas = import_extra("pandas", "frame")
        if len(self.shape) == 1:
            return pandas.Index(list(self.names)) if self.names else pandas.RangeIndex(len(self))
        places = [
            range(count) if side.places is None else side.places
            for side, count in zip(self._sides(), self.shape, strict=True)
        ]
        return pandas.MultiIndex.from_product(places, names=[side.name for side in self._sides()])

    def changes_frame(self) -> DataFrame:
        """A row for each change of each series, with its place, its effects and their intervals.

        `series` names the series, or for a grid there is a column for each axis. A test has a row
        where p <= 0.05, and `intervention_test` one for each date. `adjusted_pvalue` is adjusted
        across the series: keep the rows where it is at most q, and the expected share of series
        without any change among those that are left is at most q.
        """
        if not self._columns.keys() & {"location", "locations"}:
            raise ValueError(f"A batch of {self._title} has no changes.")
        aspect = self._groups[-1][0].get(
            "changes_in", "variance" * ("ratio" in self._columns) or "mean"
        )
        owners, columns = tabulate_changes(
            self._columns, self._effects, self._table.outline(), aspect
        )
        index = self._index()[owners]
        places: dict[str, Any] = {"series": index.to_flat_index()}
        if len(self.shape) > 1:
            places = {
                f"input_{n}" if n in columns else n: index.get_level_values(n) for n in index.names
            }
        frame: DataFrame = import_extra("pandas", "frame").DataFrame(places | columns)
        return frame

    def to_xarray(self) -> Dataset:
        """The findings along the dimensions of the input, with its coordinates.

        With a time index, `last_before` is the label before each `location`. A batch of `segment`
        has those for the last change of each series, and leaves out its lists. `failed` marks the
        series that have an error.

        A coordinate that is named like a finding gets the prefix `input_`. All labels have a type
        that `to_netcdf` can write: numbers, dates in UTC, or text.
        """
        columns = {name: v for name, v in self._columns.items() if not isinstance(v, list)}
        for name in filter(self._columns.__contains__, ("verdict", "rival", "trend")):
            columns[name] = np.array([word or "" for word in self._columns[name]])
        if self._columns.keys() & {"location", "locations"}:
            locations = columns["location"] = self._latest_locations()
            if self._table.labels is not None:
                columns["last_before"] = self._labels_at(locations - 1, locations > 0)
        columns["failed"] = self._failed()
        shaped = {name: self._shaped(column) for name, column in columns.items()}
        dataset: Dataset = axes.make_dataset(
            shaped, self._own_axes(), self.names, self._table.channel_names
        )
        return dataset

    def _own_axes(self) -> axes.Axes:
        return self._axes or axes.read_axes(None, self.shape)

    def _sides(self) -> list[Side]:
        own = self._own_axes()
        return [Side(str(dim), own["coords"].get(dim, (None, None))[1]) for dim in own["dims"]]

    def _failed(self) -> NDArray[np.bool_]:
        return axes.as_objects(self._reasons).astype(bool)

    def _latest_locations(self) -> IntArray:
        """-1 where there is none."""
        if "location" in self._columns:
            return np.asarray(self._columns["location"])
        if "locations" not in self._columns:
            raise ValueError(f"A batch of {self._title} has no locations to plot.")
        return np.array(
            [-1 if k is None or not len(k) else k[-1] for k in self._columns["locations"]]
        )

    def plot(self, ax: Axes | None = None, *, alpha: float = 0.05) -> Axes:
        """Draw `plot_map` for a grid with two axes, and otherwise `plot_density`.

        Parameters
        ----------
        ax
            The axes to draw on. None makes a new figure.
        alpha
            The false discovery rate. Only series with an adjusted p-value of at most `alpha` count.

        Returns
        -------
        matplotlib.axes.Axes
            The axes of the plot.
        """
        return (self.plot_map if len(self.shape) == 2 else self.plot_density)(ax, alpha=alpha)

    def plot_density(self, ax: Axes | None = None, *, alpha: float = 0.05) -> Axes:
        """Draw the density of the significant changes over time.

        Parameters
        ----------
        ax
            The axes to draw on. None makes a new figure.
        alpha
            The false discovery rate. Only series with an adjusted p-value of at most `alpha` count.

        Returns
        -------
        matplotlib.axes.Axes
            The axes of the plot.
        """
        chosen = self._significant(alpha)
        locations = self._latest_locations()[chosen]
        locations = locations[locations > 0]
        if lists := self._columns.get("locations"):
            locations = np.concatenate([np.zeros(0, np.int64), *(lists[j] for j in chosen)])
        title = f"Changes in {len(chosen):,} of {len(self):,} series"
        return plot_density(ax, self._table.labels, len(self._table.values), locations, title)

    def plot_map(self, ax: Axes | None = None, *, alpha: float = 0.05) -> Axes:
        """Draw a map of when each cell of a grid last changed.

        Cells without a significant change are grey, and those that could not be analysed are blank.

        Parameters
        ----------
        ax
            The axes to draw on. None makes a new figure.
        alpha
            The false discovery rate. Only series with an adjusted p-value of at most `alpha` count.

        Returns
        -------
        matplotlib.axes.Axes
            The axes of the plot.
        """
        if len(self.shape) != 2:
            raise ValueError(
                f"A map needs a grid with two axes, but these series have the shape {self.shape}; "
                "use plot_density()."
            )
        chosen, locations = self._significant(alpha), np.zeros(len(self), np.int64)
        locations[chosen] = self._latest_locations()[chosen].clip(0)
        analysed = ~self._failed()
        title = f"Changes in {np.count_nonzero(locations):,} of {analysed.sum():,} cells"
        if "adjusted_pvalue" in self._columns:
            title += f" ({100 * alpha:g}% false discoveries)"
        locations, analysed = self._shaped(locations), self._shaped(analysed)
        return plot_map(ax, self._table.labels, locations, analysed, self._sides(), title)

    def plot_duration(self, ax: Axes | None = None, *, alpha: float = 0.05) -> Axes:
        """Draw the onset against the duration of each significant change, for epidemic tests.

        Parameters
        ----------
        ax
            The axes to draw on. None makes a new figure.
        alpha
            The false discovery rate. Only series with an adjusted p-value of at most `alpha` count.

        Returns
        -------
        matplotlib.axes.Axes
            The axes of the plot.
        """
        if "end" not in self._columns:
            raise ValueError("Only a batch with alternative='epidemic' has durations to plot.")
        chosen = self._significant(alpha)
        onsets = self._columns["location"][chosen]
        durations = self._columns["end"][chosen] - onsets
        title = f"Episodes in {len(chosen):,} of {len(self):,} series"
        return plot_duration(
            ax, self._table.labels, len(self._table.values), onsets, durations, title
        )

    def _significant(self, alpha: float) -> IntArray:
        _checks.number("alpha", alpha, 0, 1, "(]")
        if "adjusted_pvalue" in self._columns:
            has_changes = self._columns.get("n_changes", 1) > 0  # A filter may have left none.
            return np.flatnonzero((self._columns["adjusted_pvalue"] <= alpha) & has_changes)
        return np.flatnonzero(~self._failed())

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        failed = np.count_nonzero(self._failed())
        grid = f" in a grid of {' by '.join(map(str, self.shape))}" * (len(self.shape) > 1)
        rows = []
        if counts := Counter(filter(None, self._columns.get("verdict", ()))):
            rows.append(
                ("Verdicts", ", ".join(f"{word} {n:,}" for word, n in counts.most_common()))
            )
        rows.append(
            ("Series", f"{len(self):,}{grid}" + f", of which {failed:,} failed" * bool(failed))
        )
        if "pvalue" in self._columns:
            raw, adjusted = np.sum(self.pvalue <= 0.05), len(self._significant(0.05))
            rows.append(("With a change", f"{adjusted:,} at a false discovery rate of 5%"))
            rows.append(("With p <= 0.05", f"{raw:,}"))
        rows.append(("Arrays", ", ".join(self._columns)))
        return f"Batch of {self._title}", rows
