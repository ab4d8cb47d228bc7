"""The result of a simulation study."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .. import _checks
from .._plot.studies import Line, plot_curves
from .._results.base import Result, bulky, hidden
from .._runtime.extras import import_extra
from .._types import Axes, Columns, DataFrame
from . import curves
from .checkpoint import Checkpoint
from .design import Case, Cell, Chunk, Null
from .joining import NOT_BY_REPETITION, join
from .summary import summarise
from .warp_speed import with_pooled_pvalues

_MOST_LISTED = 12


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StudyResult(Result):
    """The repetitions of a study.

    The plots draw a line for each model, procedure and length. Their keywords `model`, `procedure`
    and `n` each take a value or a list, and narrow that down.

    `null` names the model without a change that the others are held against, or maps each model to
    such a one. None serves where just one model has no change.
    """

    stop_above: float | None
    warp_speed: bool = False
    _cases: dict[Case, Columns] = bulky()
    _releases: list[tuple[str, int]] = hidden()
    """Which release computed how many of the rows of `to_frame`, in their order."""

    def __getstate__(self) -> dict[str, Any]:
        cases = {tuple(case): columns for case, columns in self._cases.items()}
        return super().__getstate__() | {"_cases": cases}

    def __setstate__(self, stored: dict[str, Any]) -> None:
        cases = {Case(*case): columns for case, columns in stored["_cases"].items()}
        super().__setstate__(stored | {"_cases": cases})

    @classmethod
    def from_checkpoint(cls, folder: str | os.PathLike[str]) -> "StudyResult":
        """The repetitions that a checkpoint holds so far. It needs no models and runs nothing."""
        store = Checkpoint.open(Path(folder))
        procedures = [name for name, _ in store.manifest["procedures"]]
        settings = store.manifest["stop_above"], store.manifest.get("warp_speed", False)
        return assemble(store.cells, procedures, *settings, store.load())

    def to_frame(self) -> DataFrame:
        """A row for each repetition of each procedure.

        `error` is the reason if it failed, and `release` the version of breakstat that computed it.
        At warp speed, `resampled` is the statistic of its one resample.
        """
        pandas = import_extra("pandas", "frame")
        frames = [pandas.DataFrame(columns=[*Case._fields, "repetition"])] * (not self._cases)
        for case, columns in self._cases.items():
            flat = {
                name: column
                for name, column in columns.items()
                if name not in NOT_BY_REPETITION and column.ndim == 1
            }
            frames.append(pandas.DataFrame({**case._asdict(), **flat}))
        frame: DataFrame = pandas.concat(frames, ignore_index=True)
        errors, offset = np.full(len(frame), None), 0
        for columns in self._cases.values():
            errors[offset + columns["repetition"].searchsorted(columns["failed"])] = columns[
                "reasons"
            ]
            offset += len(columns["repetition"])
        releases = [release for release, count in self._releases for _ in range(count)]
        return frame.assign(error=errors, release=releases)

    def summary(self, alpha: float = 0.05, *, null: Null = None) -> DataFrame:
        """A row for each model, procedure and length. Each estimate has a standard error, `_se`.

        `rejection_rate` is the share of p-values up to `alpha`, and `size_corrected_power` that
        share at the cutoff which gives the null model a size of `alpha`. `coverage` and the mean
        absolute `location_error` count the repetitions that have as many locations as true changes.
        `right_number` is their share, for a segmentation. Failed repetitions are only counted.

        For `sequential_test`, at its own `alpha`: `false_alarm_rate` is the share of alarms before
        any true change. Of the other repetitions, `delay` is the median number of values from the
        first change to the alarm, where a miss counts as infinite. `mean_delay` leaves misses out.
        """
        frame: DataFrame = import_extra("pandas", "frame").DataFrame(self._rows(alpha, null))
        return frame

    def to_dict(self) -> dict[str, Any]:
        """The rows of the summary."""
        settings = {"stop_above": self.stop_above, "warp_speed": self.warp_speed}
        return settings | {"summary": self._rows(self._usual_alpha(), None)}

    def plot(self, ax: Axes | None = None, **which: Any) -> Axes:
        """Draw size-power curves as in Kirch (2008): the rejection rate against the nominal level.

        A study without p-values gets its coverage plot.
        """
        if not any("pvalue" in columns for columns in self._cases.values()):
            return self.plot_coverage(ax, **which)
        most = self.stop_above or 1.0
        lines = self._lines(which, lambda _, columns: curves.rejections(columns, most), "p-values")
        return plot_curves(ax, lines, ("nominal level", "rejection rate"), diagonal=True)

    def plot_power(self, ax: Axes | None = None, *, null: Null = None, **which: Any) -> Axes:
        """Draw the power against the actual size, as in Muhsal (2013)."""
        lines = self._lines(
            which,
            lambda case, columns: curves.power(
                columns, self._null_of(case, null), self.stop_above or 1.0
            ),
            "p-values, and `null`",
        )
        ax = plot_curves(ax, lines, ("actual size", "power"), diagonal=True)
        ax.set_xlim(0, 0.1)
        return ax

    def plot_qq(self, ax: Axes | None = None, *, null: Null = None, **which: Any) -> Axes:
        """Draw the resampling distribution against the true null one.

        It is that of the first repetition, or at warp speed the pool.
        """
        lines = self._lines(
            which,
            lambda case, columns: curves.quantiles(columns, self._null_of(case, null)),
            "one of our resampling tests, and `null`",
        )
        labels = ("quantile without a change", "quantile of the resamples")
        return plot_curves(ax, lines, labels, diagonal=True)

    def plot_coverage(self, ax: Axes | None = None, **which: Any) -> Axes:
        """Draw the CoLe plot of Hušková and Kirch (2008): the share of misses at each level."""
        needs = "locate_change on a model with one change"
        lines = self._lines(which, lambda _, columns: curves.misses(columns), needs)
        labels = ("1 - confidence level", "share that miss the change")
        return plot_curves(ax, lines, labels, diagonal=True)

    def plot_length(self, ax: Axes | None = None, *, quartiles: bool = False, **which: Any) -> Axes:
        """Draw their CoIL plot: the mean length of the intervals, and perhaps its `quartiles`."""
        _checks.flag("quartiles", quartiles)
        lines = self._lines(
            which, lambda _, columns: curves.lengths(columns, quartiles), "locate_change"
        )
        labels = ("1 - confidence level", "mean length of the interval")
        return plot_curves(ax, lines, labels, diagonal=False)

    def _lines(
        self, which: dict[str, Any], line_of: Callable[[Case, Columns], Line | None], needs: str
    ) -> dict[tuple[str, str, int], Line]:
        """A line for each chosen case that has one."""
        if unknown := which.keys() - set(Case._fields):
            raise TypeError(f"{unknown.pop()!r} is not known; choose by model, procedure or n.")
        lines: dict[tuple[str, str, int], Line] = {
            case: line
            for case, columns in self._cases.items()
            if all(
                getattr(case, field) in np.ravel(wanted).tolist() for field, wanted in which.items()
            )
            and (line := line_of(case, columns)) is not None
        }
        if not lines:
            for field, wanted in which.items():
                present = dict.fromkeys(str(getattr(case, field)) for case in self._cases)
                for name in np.ravel(wanted):
                    _checks.one_of(field, str(name), present)
            raise ValueError(f"Nothing to draw: this plot needs {needs}.")
        return lines

    def _null_of(self, case: Case, null: Null) -> Columns | None:
        if null is None:
            calm = {
                c.model
                for c, columns in self._cases.items()
                if (columns["true_n_changes"] == 0).all()
            }
            name = calm.pop() if len(calm) == 1 else None
        else:
            name = null.get(case.model) if isinstance(null, Mapping) else null
            if name is not None:
                _checks.one_of("null", name, dict.fromkeys(c.model for c in self._cases))
        return None if name is None else self._cases.get(case._replace(model=name))

    def _usual_alpha(self) -> float:
        return min(0.05, self.stop_above or 1.0)

    def _rows(self, alpha: float, null: Null) -> list[dict[str, Any]]:
        most = self.stop_above or 1.0
        if _checks.probability("alpha", alpha) > most:
            raise ValueError(
                f"alpha={alpha} is above the study's stop_above={most}, past which p-values are "
                f"coarse; use at most {most}."
            )
        return [
            case._asdict() | summarise(columns, self._null_of(case, null), alpha, most)
            for case, columns in self._cases.items()
        ]

    def _reasons(self) -> list[str]:
        return [
            reason for columns in self._cases.values() for reason in columns["reasons"].tolist()
        ]

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        alpha = self._usual_alpha()
        words = {"rejection_rate": "rejects", "coverage": "covers", "right_number": "right number"}
        rows = []
        for row in self._rows(alpha, None)[:_MOST_LISTED]:
            shown = [
                f"{word} {row[name]:.1%} ({row[name + '_se']:.1%})"
                for name, word in words.items()
                if not math.isnan(row.get(name, math.nan))
            ]
            if not shown and "interval_length" in row:
                shown = [f"intervals of length {row['interval_length']:.1f}"]
            if not shown and "long_run_variance" in row:
                shown = [f"mean {row['long_run_variance']:.4g} ({row['long_run_variance_se']:.2g})"]
            shown += [f"{row['n_failed']:,} failed"] * bool(row["n_failed"])
            rows.append(
                (
                    "{model}, {procedure}, n = {n}".format(**row),
                    ", ".join(shown) or "see to_frame()",
                )
            )
        if len(self._cases) > len(rows):
            rows.append(("", f"and {len(self._cases) - len(rows)} more; see summary()"))
        if strays := sum(map(_count_stray_pvalues, self._cases.values())):
            rows.append(("Caution", f"{strays:,} p-values are NaN, or lie outside 0 to 1"))
        if self.warp_speed and rows:
            rows.append(("Warp speed", "one resample a repetition, pooled; power is approximate"))
        count = max((len(columns["repetition"]) for columns in self._cases.values()), default=0)
        title = f"Study of {count:,} repetitions at the {100 * alpha:g}% level (standard errors)"
        return title, rows or [("", "nothing has finished yet")]


def _count_stray_pvalues(columns: Columns) -> int:
    if "pvalue" not in columns:
        return 0
    is_valid = np.abs(columns["pvalue"] - 0.5) <= 0.5 + 1e-9
    return int(np.count_nonzero(~is_valid)) - len(columns["failed"])


def assemble(
    cells: Sequence[Cell],
    procedures: Sequence[str],
    stop_above: float | None,
    warp_speed: bool,
    finished: dict[Chunk, Columns],
) -> StudyResult:
    by_cell: dict[int, list[tuple[Chunk, Columns]]] = {}
    for chunk in sorted(finished):
        by_cell.setdefault(chunk.cell, []).append((chunk, finished[chunk]))
    cases = {
        Case(cells[cell].model, procedure, cells[cell].n): join(parts, f"{number}/")
        for cell, parts in by_cell.items()
        for number, procedure in enumerate(procedures)
    }
    if warp_speed:
        cases = {case: with_pooled_pvalues(columns) for case, columns in cases.items()}
    releases = [
        (str(arrays["release"]), chunk.size)
        for parts in by_cell.values()
        for _ in procedures
        for chunk, arrays in parts
    ]
    return StudyResult(
        stop_above=stop_above, warp_speed=warp_speed, _cases=cases, _releases=releases
    )
