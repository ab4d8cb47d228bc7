"""The result of one procedure on many series."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._plot.batches import plot_density, plot_duration
from .._plot.maps import Side, plot_map
from .._plot.panels import Panel, plot_panels
from .._runtime.extras import import_extra, make_frame
from .._types import Axes, DataFrame, Dataset, IntArray
from . import axes
from .changes import flatten, tabulate_changes
from .findings import Findings
from .report import report_batch

_MOST_PANELS = 48


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BatchResult(Findings):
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
    totals, total_intervals
        The same for `intervention_test`, which has `locations` and `pvalues` too.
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
    distribution. Data that were read in pieces are read again for that, and for a pickle. If the
    keys of a `groupby` are numbers, `j` is a key and not a position.
    """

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
        chosen = labels[self._rows(np.arange(len(self)), np.where(is_known, positions, 0))]
        chosen[~is_known] = None
        return axes.storable(chosen)  # Other calendars have no missing date, and become text.

    def to_frame(self) -> DataFrame:
        """A row per series. Where the input has an index, the labels of the changes are added."""
        columns: dict[str, Any] = {}
        outline = self._table.outline()
        for name, column in self._columns.items():
            columns |= flatten(name, column, outline)
        if self._table.labels is not None and "location" in columns:
            columns["last_before"] = self._labels(np.arange(len(self)), columns["location"] - 1)
        columns["error"] = self._reasons
        return make_frame(columns, index=self._index())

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
        owners, columns = tabulate_changes(
            self._columns, self._effects, self._table.outline(), self._aspect(), self._labels
        )
        index = self._index()[owners]
        places: dict[str, Any] = {"series": index.to_flat_index()}
        if len(self.shape) > 1:
            places = {
                f"input_{n}" if n in columns else n: index.get_level_values(n) for n in index.names
            }
        return make_frame(places | columns)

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

    def plot(self, ax: Axes | None = None, *, alpha: float = 0.05) -> Axes:
        """Draw `plot_panels` for a groupby, `plot_map` for a grid of two axes, or `plot_density`.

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
        if self._long:
            return self.plot_panels(ax, alpha=alpha)
        return (self.plot_map if len(self.shape) == 2 else self.plot_density)(ax, alpha=alpha)

    def plot_panels(self, ax: Axes | None = None, *, alpha: float = 0.05, count: int = 12) -> Axes:
        """Draw the series that changed most surely, each in a small panel with its changes.

        Parameters
        ----------
        ax
            The axes whose place the panels share. None makes a new figure.
        alpha
            The false discovery rate. Only series with an adjusted p-value of at most `alpha` count.
        count
            The most panels to draw, up to 48.

        Returns
        -------
        matplotlib.axes.Axes
            The first panel.
        """
        panels = []
        for j in self._surest(alpha)[: _checks.integer("count", count, 1, _MOST_PANELS)].tolist():
            result = self._compute(j)
            lines = result.fitted - result.seasonal if hasattr(result, "seasonal") else None
            name = self._name_of(j, str) if self.names else f"series {self._name_of(j)}"
            panels.append(Panel(name, result._series, self._locations_of(j), lines))
        return plot_panels(ax, panels, f"No change at a false discovery rate of {100 * alpha:g}%")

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
        owners = chosen[self._latest_locations()[chosen] > 0]
        locations = self._latest_locations()[owners]
        if lists := self._columns.get("locations"):
            locations = np.concatenate([locations[:0], *(lists[j] for j in owners)])
            owners = np.repeat(owners, [len(lists[j]) for j in owners])
        locations = self._rows(owners, locations - 1) + 1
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
        onsets = self._rows(chosen, onsets - 1) + 1
        title = f"Episodes in {len(chosen):,} of {len(self):,} series"
        return plot_duration(
            ax, self._table.labels, len(self._table.values), onsets, durations, title
        )

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        return report_batch(self)
