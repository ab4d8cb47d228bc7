"""The result of one procedure on many series."""

import operator
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _checks
from .._input import Table
from .._options.curves import replay
from .._plot.batches import plot_density, plot_duration
from .._procedures.registry import PROCEDURES
from .._results.base import Result, hidden
from .._runtime.extras import import_extra
from .._runtime.run import Run
from .._runtime.warnings import warn
from .._types import Columns, IntArray
from .._version import __version__

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BatchResult(Result):
    """The results for m series, with one array of length m for each scalar finding.

    Attributes
    ----------
    pvalue, statistic, location, ...
        As in the procedure's own result. `interval` has shape (m, 2). A series that failed has NaN,
        or -1 for a whole number.
    coefficients_before, coefficients_after
        Of shape (m, coefficients), with any intercept first.
    trend, period
        What was fitted. Of several periods this has the shortest, and without any NaN.
    adjusted_pvalue
        The p-values adjusted for the false discovery rate (Benjamini and Hochberg 1995).
    errors
        For each series the reason why it failed, or None.
    names
        The names of the series, if the input had any.

    `result[j]` is the procedure's full result for series j. It is computed again from the same
    random streams, so that a batch need not hold every path and null distribution.
    """

    names: tuple[Any, ...] | None
    errors: tuple[str | None, ...]
    _columns: Columns
    _title: str = hidden()
    _table: Table = hidden()
    _groups: list[tuple[dict[str, Any], IntArray]] = hidden()
    """Keywords, in which a function is a table of its values, and the series that share them."""
    _settings: tuple[tuple[int, int], int, int] = hidden()
    _release: str = hidden()
    _records = (("_table", Table),)

    def __getattr__(self, name: str) -> Any:
        columns = self.__dict__.get("_columns", {})
        if name not in columns:
            raise AttributeError(f"This batch has no {name!r}; it has {', '.join(columns)}.")
        return columns[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._columns]

    def __len__(self) -> int:
        return len(self.errors)

    def __getitem__(self, j: int | str) -> Any:
        """The full result for the series at a position, or with a name that is a string."""
        if isinstance(j, str):
            if self.names is None or j not in self.names:
                raise KeyError(f"No series is named {j!r}.")
            j = self.names.index(j)
        if not -len(self) <= operator.index(j) < len(self):
            raise IndexError(f"There is no series {j} in a batch of {len(self)}.")
        j %= len(self)
        if self.errors[j] is not None:
            raise ValueError(f"Series {j} has no result: {self.errors[j]}")
        series = self._table.series(j)
        stored = next(keywords for keywords, members in self._groups if j in members)
        keywords = {name: replay(v) if isinstance(v, dict) else v for name, v in stored.items()}
        procedure = PROCEDURES[self._title]
        plan = procedure.planner(series, **procedure.split(keywords)[0])
        result = plan.build(plan.find(series, Run(*self._settings, np.array([j]))), series)
        if self._release != __version__ and not self._agrees_with(result, j):
            warn(
                f"This batch comes from breakstat {self._release}. The full result was computed "
                f"again by {__version__}, which gives other numbers than the batch's arrays."
            )
        return result

    def _agrees_with(self, result: Any, j: int) -> bool:
        names = self._columns.keys() & {"statistic", "pvalue", "location", "interval", "locations"}
        pairs = [
            (np.ravel(self._columns[name][j]), np.ravel(getattr(result, name))) for name in names
        ]
        return all(old.shape == new.shape and np.allclose(old, new, 1e-6, 0) for old, new in pairs)

    def __iter__(self) -> Iterator[Any]:
        """The full results in turn, with None for a series that failed."""
        return (None if error else self[j] for j, error in enumerate(self.errors))

    def to_dict(self) -> dict[str, Any]:
        """The findings as lists, with one entry per series."""
        findings = super().to_dict()
        return {**findings.pop("_columns"), **findings}

    def to_frame(self) -> "pd.DataFrame":
        """A row per series. Where the input has an index, the labels of the changes are added."""
        columns: dict[str, Any] = {}
        for name, column in self._columns.items():
            if name == "interval":
                columns["interval_low"], columns["interval_high"] = column.T
            elif name == "channel_shares":
                channels = map(self._table.series(0).channel_name, range(column.shape[1]))
                columns |= {f"share_{c}": v for c, v in zip(channels, column.T, strict=True)}
            elif name in ("coefficients_before", "coefficients_after"):
                columns |= {f"{name}_{j}": values for j, values in enumerate(column.T)}
            else:
                columns[name] = column
        if self._table.labels is not None and "location" in columns:
            columns["last_before"] = [
                self._table.series(j).label(k - 1) if k > 0 else None
                for j, k in enumerate(columns["location"].tolist())
            ]
        frame: pd.DataFrame = import_extra("pandas", "frame").DataFrame(
            {**columns, "error": self.errors}, index=self.names and list(self.names)
        )
        return frame

    def plot(self, ax: "Axes | None" = None, *, alpha: float = 0.05) -> "Axes":
        """Draw the density of the changes, from the series whose adjusted p-value is <= `alpha`."""
        chosen = self._significant(alpha)
        if "location" in self._columns:
            locations = self.location[chosen]
        elif "locations" in self._columns:
            locations = np.concatenate(
                [np.zeros(0, np.int64), *(self.locations[j] for j in chosen)]
            )
        else:
            raise ValueError(f"A batch of {self._title} has no locations to plot.")
        title = f"Changes in {len(chosen):,} of {len(self):,} series"
        return plot_density(ax, self._table.labels, len(self._table.values), locations, title)

    def plot_duration(self, ax: "Axes | None" = None, *, alpha: float = 0.05) -> "Axes":
        """For epidemic tests: draw onset against duration, for the same series as `plot`."""
        if "end" not in self._columns:
            raise ValueError("Only a batch with alternative='epidemic' has durations to plot.")
        chosen = self._significant(alpha)
        onsets, durations = self.location[chosen], (self.end - self.location)[chosen]
        title = f"Episodes in {len(chosen):,} of {len(self):,} series"
        return plot_duration(
            ax, self._table.labels, len(self._table.values), onsets, durations, title
        )

    def _significant(self, alpha: float) -> IntArray:
        _checks.number("alpha", alpha, 0, 1, "(]")
        if "adjusted_pvalue" in self._columns:
            return np.flatnonzero(self.adjusted_pvalue <= alpha)
        return np.flatnonzero([error is None for error in self.errors])

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        failed = sum(error is not None for error in self.errors)
        rows = [("Series", f"{len(self):,}" + f", of which {failed:,} failed" * bool(failed))]
        if "pvalue" in self._columns:
            raw, adjusted = np.sum(self.pvalue <= 0.05), np.sum(self.adjusted_pvalue <= 0.05)
            rows.append(("With a change", f"{adjusted:,} at a false discovery rate of 5%"))
            rows.append(("With p <= 0.05", f"{raw:,}"))
        rows.append(("Arrays", ", ".join(self._columns)))
        return f"Batch of {self._title}", rows
