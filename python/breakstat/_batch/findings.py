"""What a batch holds, and how its series are picked out and computed again."""

import math
import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._input import Table
from .._input.cube import Cube
from .._input.long_table import LongTable
from .._input.values import format_position
from .._options.curves import replay
from .._procedures.registry import PROCEDURES
from .._results.base import Result, hidden
from .._runtime.run import Run
from .._runtime.warnings import warn
from .._types import Columns, IntArray
from .._version import __version__
from . import axes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Findings(Result):
    """The fields of a `BatchResult`, whose docstring explains them."""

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
    _long: LongTable | None = hidden(None)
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
        long = self._long and vars(self._long)
        return super().__getstate__() | {"_cube": cube, "_long": long, "_groups": groups}

    def __setstate__(self, stored: dict[str, Any]) -> None:
        kinds = {"_cube": Cube, "_long": LongTable}
        sources = {name: kind(**stored[name]) for name, kind in kinds.items() if stored.get(name)}
        super().__setstate__(stored | sources)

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

    def _name_of(self, j: int, show: Callable[[Any], str] = repr) -> str:
        if len(self.shape) > 1:
            return format_position(tuple(map(int, np.unravel_index(j, self.shape))))
        return str(j) if self.names is None else show(self.names[j])

    def _number_of(self, key: int | str | tuple[Any, ...]) -> int:
        # Shop 1 is seldom the second, so groups that have numbers go by those.
        is_group = self._long and (
            not _checks.is_integer(key) or any(map(_checks.is_number, self.names or ()))
        )
        if isinstance(key, str) or is_group:
            if self.names is None or key not in self.names:
                raise KeyError(f"No series is named {key!r}.")
            return self.names.index(key)
        place = tuple(map(operator.index, key if isinstance(key, tuple) else (key,)))
        ends = self.shape
        if len(place) != len(ends) or not all(map(lambda i, end: -end <= i < end, place, ends)):
            size = " by ".join(map(str, ends))
            raise IndexError(f"There is no series {key} in a batch of {size}.")
        return int(np.ravel_multi_index(place, ends, mode="wrap"))

    def __getitem__(self, key: int | str | tuple[Any, ...]) -> Any:
        """The full result for the series at a position, or with this text or key of a group."""
        return self._compute(self._number_of(key))

    def _compute(self, j: int) -> Any:
        if self._reasons[j] is not None:
            raise ValueError(f"Series {self._name_of(j)} has no result: {self._reasons[j]}")
        source = self._cube or self._long
        series = source.cell(j).series(0) if source else self._table.series(j)
        series.channel_names = self._table.channel_names
        stored = next(keywords for keywords, members in self._groups if j in members)
        if stored.get("statistic", "") is None:
            raise ValueError("A pickle does not hold your statistic; run the batch again for this.")
        keywords = {name: replay(v) if isinstance(v, dict) else v for name, v in stored.items()}
        plan = PROCEDURES[self._title].read(keywords)[0].plan(series)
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

    def _rows(self, owners: IntArray, positions: IntArray) -> IntArray:
        """From the rows of these series to those of the table, which has the labels of all."""
        long = self._long
        return long.places[long.starts[owners] + positions] if long else positions

    def _labels(self, owners: IntArray, positions: IntArray) -> list[Any]:
        """None stands for a negative position."""
        label, rows = self._table.outline().label, self._rows(owners, positions.clip(0))
        labels = {row: label(row) for row in np.unique(rows).tolist()}
        return [labels.get(row) for row in np.where(positions < 0, -1, rows).tolist()]

    def _aspect(self) -> str:
        """What changes."""
        usual = "variance" if "ratio" in self._columns else "mean"
        return str(self._groups[-1][0].get("changes_in", usual))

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

    def _locations_of(self, j: int) -> IntArray:
        if "locations" in self._columns:
            return np.asarray(self._columns["locations"][j])
        return np.array(
            [self._columns[name][j] for name in ("location", "end") if name in self._columns]
        )

    def _significant(self, alpha: float) -> IntArray:
        _checks.number("alpha", alpha, 0, 1, "(]")
        if "adjusted_pvalue" in self._columns:
            has_changes = self._columns.get("n_changes", 1) > 0  # A filter may have left none.
            return np.flatnonzero((self._columns["adjusted_pvalue"] <= alpha) & has_changes)
        return np.flatnonzero(~self._failed())

    def _surest(self, alpha: float) -> IntArray:
        """The significant series that have a location, with the most evidence first."""
        chosen = self._significant(alpha)
        chosen = chosen[self._latest_locations()[chosen] > 0]
        if "pvalue" not in self._columns:
            return chosen
        keys = -self._columns["statistic"][chosen], self._columns["pvalue"][chosen]
        return chosen[np.lexsort(keys)]
