"""The result of a simulation study."""

import itertools
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from .. import _checks
from .._plot.studies import plot_curves
from .._runtime.extras import import_extra, make_frame
from .._runtime.threads import thread_count
from .._runtime.warnings import warn
from .._types import Axes, DataFrame, FloatArray
from .._version import __version__
from . import curves
from .cases import RATES, Cases
from .checkpoint import Checkpoint
from .design import MAX_REPETITIONS, Case, Design, Null
from .dimensions import check_labels, check_names
from .latex import as_latex
from .manifest import Request
from .nulls import describe_nulls, label_noises
from .pieces import NOT_BY_REPETITION, Finished, count_done, join, sort_by_case
from .replay import rebuild_design, result_of, series_of
from .report import report_study
from .summary import (
    COUNT_ERRORS,
    count_errors,
    error_name,
)
from .table import as_markdown, as_text, pivot
from .warp_speed import with_pooled_pvalues

_NOT_AT_HAND = (
    "A stored result does not hold {}. Call study again with its checkpoint, which computes only "
    "what is missing, or with its rng."
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StudyResult(Cases):
    """The repetitions of a simulation study.

    Attributes
    ----------
    seed
        The seed that repeats the study if you pass it as `rng`. It is None in a result that release
        0.2.0 pickled.
    complete
        False where repetitions are missing, as after one shard or a run that was interrupted.
    stop_above, warp_speed, common_noise
        The arguments of `study`.

    Notes
    -----
    A case is one combination of a model, a procedure and a length. The plots draw a line for each
    case. To select some, give the plots or `table` the keywords `model`, `procedure`, `n` or any
    factor, each with a value or a list.
    """

    @classmethod
    def from_checkpoint(cls, folder: str | os.PathLike[str]) -> "StudyResult":
        """Read the repetitions that a checkpoint holds so far. It needs no models and runs nothing.

        Parameters
        ----------
        folder
            The `checkpoint` of the study.

        Returns
        -------
        StudyResult
            The result, which may be incomplete.
        """
        store = Checkpoint(Path(folder))
        finished, request = store.load(), store.request
        store.refuse_if_manifest_is_lost()
        models, procedures = (request.descriptions[part] for part in ("models", "procedures"))
        design = rebuild_design(request.key, request.common_noise, models, procedures)
        return assemble(request, finished, design)

    def to_frame(self) -> DataFrame:
        """A row for each repetition of each procedure, with its factors and its metrics.

        `error` is the reason if it failed, and `release` the version of breakstat that computed it.
        At warp speed, `resampled` is the statistic of its one resample. A finding that is named
        like a factor gets the prefix `found_`, and a key of yours that is taken gets `own_`.
        """
        pandas, names = import_extra("pandas", "frame"), self._own_names()
        frames = [pandas.DataFrame(columns=[*Case._fields, "repetition"])] * (not self._cases)
        errors = [np.full(0, None)]
        for case, columns in self._cases.items():
            flat = {
                names.get(name, name): np.where(v == "", np.array(None), v)
                if v.dtype.kind == "U"
                else v
                for name, v in columns.items()
                if name not in NOT_BY_REPETITION and v.ndim == 1
            }
            frames.append(
                pandas.DataFrame(self._dimensions.labels(case) | self._beside_factors(flat))
            )
            errors.append(np.full(len(columns["repetition"]), None))
            errors[-1][columns["repetition"].searchsorted(columns["failed"])] = columns["reasons"]
        releases = [release for release, count in self._releases for _ in range(count)]
        last = self._beside_factors({"error": np.concatenate(errors), "release": releases})
        frame: DataFrame = pandas.concat(frames, ignore_index=True).assign(**last)
        return frame

    def summary(self, alpha: float = 0.05, *, null: Null = None) -> DataFrame:
        """Estimate the rejection rate, the coverage and the metrics of each case.

        Parameters
        ----------
        alpha
            The level of the tests.
        null
            The model without a change with which the others are compared. Give its name, a dict
            from each model to such a name, or its levels, such as `{"jump": 0}`. None takes the
            one with the same noise. The noise of your own functions is not known, so for these it
            takes the only model without a change whose other factors are the same.

        Returns
        -------
        pandas.DataFrame
            A row for each model, procedure and length. Each estimate has a standard error, in a
            column that ends in `_se`.

        Notes
        -----
        - `rejection_rate` is the share of p-values up to `alpha`. `size_corrected_power` is that
          share at the cutoff which gives the null model a size of `alpha`. `null` names that model.
          A procedure that returns only a statistic has this power too. Large values reject.
        - `coverage` and the mean absolute `location_error` use the repetitions that have as many
          locations as true changes. For a segmentation, `right_number` is the share of those.
        - Metrics and your own numbers are averaged.
        - `n_failed` counts the repetitions that failed, and `n_nan` the others whose p-value is
          NaN. Both are left out of the estimates.
        - `sequential_test` is judged at its own `alpha`. `false_alarm_rate` is the share of alarms
          before any true change. In the other repetitions, `delay` is the median number of values
          from the first change to the alarm, where a miss counts as infinite. `mean_delay` leaves
          misses out.
        """
        return make_frame(self._rows(alpha, null))

    def table(
        self,
        rows: str | Sequence[str] | None = None,
        columns: str | Sequence[str] = "procedure",
        value: str | Sequence[str] | None = None,
        format: Literal["text", "markdown", "latex"] = "text",
        *,
        within: str | None = None,
        labels: Mapping[Any, str] | None = None,
        booktabs: bool = False,
        alpha: float | Sequence[float] = 0.05,
        null: Null = None,
        errors: bool = True,
        digits: int | None = None,
        **which: Any,
    ) -> str:
        """Pivot the summary to a table for a paper. Your names are escaped as the format needs.

        Parameters
        ----------
        rows, columns
            One or more of "model", "procedure", "n" and the factors. `rows=None` takes all that are
            not in the columns.
        value
            One or more estimates of `summary`. Rates are shown in percent. "count_errors" is the
            distribution of the number of changes that were found, less the true number. None is the
            rejection rate, or else the size-corrected power or the first estimate.
        format
            "text", "markdown" or "latex". The last is a `tabular` that needs no package.
        within
            One more of those names. Its levels share a cell, with slashes between them.
        labels
            A dict from names, factors or their levels to what is printed in their place. In LaTeX
            that is not escaped, so it may be a formula such as "$t_3$". A key such as `("jump", 0)`
            is a level of that factor alone.
        booktabs
            Whether LaTeX uses the rules of that package.
        alpha, null
            As in `summary`. Several levels make a factor "alpha", by default in the columns.
        errors, digits
            Whether to show the Monte Carlo standard errors, and how many decimals.
        **which
            The models, procedures, lengths or levels to keep.

        Returns
        -------
        str
            The table.
        """
        _checks.one_of("format", format, ("text", "markdown", "latex"))
        if _checks.flag("booktabs", booktabs) and format != "latex":
            raise ValueError("booktabs applies only to format='latex'; leave it out.")
        levels = np.ravel(np.array(alpha, object)).tolist()
        by_level = ["alpha"] if np.ndim(alpha) else []
        if by_level and (not levels or "alpha" in self._dimensions.factors):
            raise ValueError("Several levels need a list of them, and no factor named 'alpha'.")
        summary = [
            row | dict.fromkeys(by_level, level)
            for level in dict.fromkeys(levels)
            for row in filter(self._dimensions.chooser(which), self._rows(level, null))
        ]
        factors, names = self._dimensions.factors + by_level, self._own_names()
        layout = self._dimensions.layout(rows, columns, within, by_level)
        estimates = self._estimates(summary)
        counts = ("n_repetitions", "n_failed", "n_nan")
        is_chosen = value is None and "rejection_rate" not in estimates
        if value is None:
            value = next(iter([k for k in RATES if k in estimates] + [*estimates]), counts[0])
        is_corrected = "size_corrected_power" in np.ravel(np.array(value, object))
        if is_corrected and summary and "size_corrected_power" not in estimates:
            raise ValueError(
                "size_corrected_power needs p-values or statistics, and a model with the same "
                "noise and without a change. Add one to the study, or name one with null=."
            )
        has_counts = ["count_errors"] * any("n_changes" in own for own in self._cases.values())
        wanted = check_names("value", value, [*estimates, *counts, *has_counts]) if summary else []
        if "count_errors" in wanted:
            wanted = [name for name in wanted if name != "count_errors"] + [*COUNT_ERRORS]
            for row in summary:
                row |= count_errors(self._cases[Case(*(row[name] for name in Case._fields))])
        shows = _checks.flag("errors", errors)
        values = {v: error_name(v, names) if shows and v not in counts else None for v in wanted}
        places = None if digits is None else _checks.integer("digits", digits, 0, 17)
        summary = [self._dimensions.filled(row, layout) for row in summary]
        found = pivot(
            summary, layout, values, places, [*factors, *Case._fields], check_labels(labels)
        )

        notes = [f"{heading}: {text}." for heading, text in self._cautions()]
        notes += [f"The table shows {value}."] * is_chosen
        if values.keys() & RATES and not by_level:
            found.notes.insert(0, (f"The tests are at the {100 * levels[0]:g}% level.",))
        if is_corrected:
            notes += describe_nulls(self._null_names(null), [row["model"] for row in summary])
        if failed := sum(row["n_failed"] for row in summary) // len(set(levels)):
            notes.append(f"{failed:,} repetitions failed, and are left out.")
        found.notes.extend((note,) for note in notes)
        if format == "latex":
            return as_latex(found, booktabs)
        return as_text(found) if format == "text" else as_markdown(found)

    def _design_for(self, model: str, n: int, repetition: int) -> Design:
        cases = [Case(*case) for case in self._progress or self._cases]
        _checks.one_of("model", model, dict.fromkeys(case.model for case in cases))
        lengths = dict.fromkeys(str(case.n) for case in cases if case.model == model)
        _checks.one_of("n", str(_checks.integer("n", n, 1)), lengths)
        most = max(
            (wanted for _, wanted in (self._progress or {}).values()), default=MAX_REPETITIONS
        )
        _checks.integer("repetition", repetition, 0, most - 1)
        if self._design is None or model not in self._design.models:
            raise ValueError(_NOT_AT_HAND.format(f"the model {model!r}"))
        return self._design

    def _release_of(self, case: Case, repetition: int) -> str:
        if case not in self._cases or repetition not in self._cases[case]["repetition"]:
            return __version__
        earlier = itertools.takewhile(lambda other: other != case, self._cases)
        row = sum(len(self._cases[other]["repetition"]) for other in earlier)
        row += int(self._cases[case]["repetition"].searchsorted(repetition))
        ends = np.cumsum([count for _, count in self._releases])
        return self._releases[int(ends.searchsorted(row, "right"))][0]

    def series(self, model: str, n: int, repetition: int) -> FloatArray:
        """Simulate the series of one repetition again.

        Parameters
        ----------
        model, n
            The name of the model, and the length.
        repetition
            The number of the repetition, counted from 0.

        Returns
        -------
        numpy.ndarray
            The series that the procedures were given.
        """
        return series_of(self._design_for(model, n, repetition), model, int(n), repetition)

    def replay(self, model: str, n: int, repetition: int, procedure: str | None = None) -> Any:
        """Run one repetition again, with the same series and the same resamples as in the study.

        All resamples are drawn, even if the study used `stop_above` or `warp_speed`.

        Parameters
        ----------
        model, n, repetition
            As in `series`.
        procedure
            The name of the procedure. It may be left out if there is only one.

        Returns
        -------
        object
            The procedure's own result. If the repetition failed, its error is raised instead.
        """
        design = self._design_for(model, n, repetition)
        names = list(dict.fromkeys(case[1] for case in self._progress or self._cases))
        only = names[0] if procedure is None and len(names) == 1 else procedure
        if (name := _checks.one_of("procedure", only, names)) not in design.procedures:
            raise ValueError(_NOT_AT_HAND.format(f"the procedure {name!r}"))
        if (release := self._release_of(Case(model, name, n), repetition)) != __version__:
            warn(f"breakstat {release} computed this repetition; {__version__} may differ.")
        return result_of(design, model, int(n), repetition, name, thread_count(None))

    def to_dict(self) -> dict[str, Any]:
        """The settings, and the rows of the summary."""
        names = ("stop_above", "warp_speed", "common_noise", "seed", "complete")
        summary = self._rows(self._usual_alpha(), None)
        return {name: getattr(self, name) for name in names} | {"summary": summary}

    def plot(
        self,
        ax: Axes | None = None,
        *,
        x: str | None = None,
        value: str | None = None,
        labels: Mapping[Any, str] | None = None,
        alpha: float | None = None,
        null: Null = None,
        **which: Any,
    ) -> Axes:
        """Draw the rejection rate against a factor, or else against the nominal level.

        The latter are the size-power curves of Kirch (2008). A study that has only statistics gets
        `plot_power` in their place, and one that has only intervals `plot_coverage`.

        Parameters
        ----------
        ax
            The axes to draw on, if there is a single panel. None makes a new figure.
        x
            A factor, or "n". Each procedure then gets a line, and each combination of the other
            factors and lengths a panel. The bars are two standard errors long on each side.
        value
            The estimate of `summary` to draw against `x`. None is the rejection rate, or the
            size-corrected power if some procedure has only that.
        labels
            With `x`: as in `table`. Text between dollar signs is a formula.
        alpha, null
            With `x`: as in `summary`. None is the 5% level.
        **which
            Draw only these cases: `model`, `procedure`, `n` or any factor, each with a value or a
            list.

        Returns
        -------
        matplotlib.axes.Axes
            The axes of the plot, or of its first panel.
        """
        options: dict[str, Any] = {
            "x": x,
            "value": value,
            "labels": labels,
            "alpha": alpha,
            "null": null,
        }
        for name in self._dimensions.factors:  # One of these names may be a factor to choose by.
            if options.get(name) is not None and x not in ("n", *self._dimensions.factors):
                which[name] = options.pop(name)
        if options.get("x") is not None:
            return curves.plot_against(self, ax, which, **options)
        if given := [name for name, option in options.items() if option is not None]:
            raise ValueError(f"{given[0]} applies only to a plot against a factor; give x too.")
        found = {name for columns in self._cases.values() for name in columns}
        if "pvalue" not in found:
            return (self.plot_power if "statistic" in found else self.plot_coverage)(ax, **which)
        most = self.stop_above or 1.0
        lines = curves.choose_lines(
            self, which, lambda _, columns: curves.rejections(columns, most), "p-values"
        )
        return plot_curves(ax, lines, ("nominal level", "rejection rate"), diagonal=True)

    def plot_power(self, ax: Axes | None = None, *, null: Null = None, **which: Any) -> Axes:
        """Draw the power against the actual size, as in Muhsal (2013).

        Parameters
        ----------
        ax
            The axes to draw on. None makes a new figure.
        null
            The model without a change to compare with, as in `summary`.
        **which
            Draw only these cases: `model`, `procedure`, `n` or any factor, each with a value or a
            list.

        Returns
        -------
        matplotlib.axes.Axes
            The axes of the plot.
        """
        nulls = self._nulls(self._null_names(null))
        lines = curves.choose_lines(
            self,
            which,
            lambda case, columns: curves.power(columns, nulls[case], self.stop_above or 1.0),
            "p-values or statistics, and `null`",
        )
        ax = plot_curves(ax, lines, ("actual size", "power"), diagonal=True)
        ax.set_xlim(0, 0.1)
        return ax

    def plot_qq(self, ax: Axes | None = None, *, null: Null = None, **which: Any) -> Axes:
        """Draw the quantiles of the resampled statistics against the true null quantiles.

        The resamples are those of the first repetition, or under `warp_speed` the pooled ones.

        Parameters
        ----------
        ax
            The axes to draw on. None makes a new figure.
        null
            The model without a change to compare with, as in `summary`.
        **which
            Draw only these cases: `model`, `procedure`, `n` or any factor, each with a value or a
            list.

        Returns
        -------
        matplotlib.axes.Axes
            The axes of the plot.
        """
        nulls = self._nulls(self._null_names(null))
        lines = curves.choose_lines(
            self,
            which,
            lambda case, columns: curves.quantiles(columns, nulls[case]),
            "one of our resampling tests, and `null`",
        )
        labels = ("quantile without a change", "quantile of the resamples")
        return plot_curves(ax, lines, labels, diagonal=True)

    def plot_coverage(self, ax: Axes | None = None, **which: Any) -> Axes:
        """Draw the share of intervals that miss the change, at each confidence level.

        This is the CoLe plot of Hušková and Kirch (2008).

        Parameters
        ----------
        ax
            The axes to draw on. None makes a new figure.
        **which
            Draw only these cases: `model`, `procedure`, `n` or any factor, each with a value or a
            list.

        Returns
        -------
        matplotlib.axes.Axes
            The axes of the plot.
        """
        needs = "locate_change on a model with one change"
        lines = curves.choose_lines(self, which, lambda _, columns: curves.misses(columns), needs)
        labels = ("1 - confidence level", "share that miss the change")
        return plot_curves(ax, lines, labels, diagonal=True)

    def plot_length(self, ax: Axes | None = None, *, quartiles: bool = False, **which: Any) -> Axes:
        """Draw the mean length of the intervals at each confidence level.

        This is the CoIL plot of Hušková and Kirch (2008).

        Parameters
        ----------
        ax
            The axes to draw on. None makes a new figure.
        quartiles
            Whether to draw the quartiles of the length too.
        **which
            Draw only these cases: `model`, `procedure`, `n` or any factor, each with a value or a
            list.

        Returns
        -------
        matplotlib.axes.Axes
            The axes of the plot.
        """
        _checks.flag("quartiles", quartiles)
        lines = curves.choose_lines(
            self, which, lambda _, columns: curves.lengths(columns, quartiles), "locate_change"
        )
        labels = ("1 - confidence level", "mean length of the interval")
        return plot_curves(ax, lines, labels, diagonal=False)

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        return report_study(self)


def assemble(request: Request, finished: Iterable[Finished], design: Design) -> StudyResult:
    stored = sort_by_case(finished)
    cases, releases, progress = {}, [], {}
    for case, count in request.repetitions.items():
        pieces, metrics = stored.get(case, []), request.metrics[case]
        progress[case.model, case.procedure, case.n] = count_done(pieces, count, metrics), count
        columns, own = join(pieces, count, metrics)
        if len(columns["repetition"]):
            cases[case] = with_pooled_pvalues(columns) if request.warp_speed else columns
            releases += own
    lengths = {case.model: case.n for case in request.repetitions}
    return StudyResult(
        stop_above=request.stop_above,
        warp_speed=request.warp_speed,
        common_noise=request.common_noise,
        seed=request.seed,
        _cases=cases,
        _releases=releases,
        _progress=progress,
        _factors=request.factors,
        _procedure_factors=request.procedure_factors,
        _noises=request.noises | label_noises(design.models, lengths),
        _design=design,
    )
