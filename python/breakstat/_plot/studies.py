"""The plots of the papers' simulation studies."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._study.chunk import QQ_PROBABILITIES
from .._study.design import Case, Null
from .._study.scoring import ALPHAS
from .._study.summary import power_curve
from .._types import Columns, FloatArray
from . import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .._results.study_result import StudyResult

Line = tuple[ArrayLike, ArrayLike] | None
_STYLES = ("-", "--", "-.", ":")


def _draw(
    result: "StudyResult",
    ax: "Axes | None",
    which: dict[str, Any],
    line_of: Callable[[Case, Columns], Line],
    needs: str,
    labels: tuple[str, str],
    diagonal: bool = True,
) -> "Axes":
    """A line for each chosen case that has one: a colour per model, and a style per procedure."""
    if unknown := which.keys() - set(Case._fields):
        raise TypeError(f"{unknown.pop()!r} is not known; choose by model, procedure or n.")
    lines = {
        case: line
        for case, columns in result._cases.items()
        if all(getattr(case, field) in np.ravel(wanted).tolist() for field, wanted in which.items())
        and (line := line_of(case, columns)) is not None
    }
    if not lines:
        for field, wanted in which.items():
            present = dict.fromkeys(str(getattr(case, field)) for case in result._cases)
            for name in np.ravel(wanted):
                _checks.one_of(field, str(name), present)
        raise ValueError(f"Nothing to draw: this plot needs {needs}.")

    ax = canvas.get_axes(ax)
    varying = [field for field in Case._fields if len({getattr(case, field) for case in lines}) > 1]
    colours = list(dict.fromkeys((case.model, case.n) for case in lines))
    styles = list(dict.fromkeys(case.procedure for case in lines))
    for case, line in lines.items():
        name = ", ".join(
            f"n = {case.n}" if field == "n" else getattr(case, field)
            for field in varying or ["model"]
        )
        style = styles.index(case.procedure)
        colour = colours.index((case.model, case.n)) if len(colours) > 1 else style
        ax.plot(*line, label=name, color=f"C{colour % 10}", linestyle=_STYLES[style % 4])
    if diagonal:
        start = float(np.min(next(iter(lines.values()))[0]))
        ax.axline((start, start), slope=1, color=canvas.DATA, linewidth=0.8, zorder=0)
    ax.set(xlabel=labels[0], ylabel=labels[1])
    ax.legend(fontsize="small", frameon=False)
    return ax


def _column(columns: Columns | None, name: str) -> FloatArray | None:
    """The repetitions in which it is known, unless there are none."""
    if columns is None or name not in columns:
        return None
    values: FloatArray = columns[name]
    values = values[~np.isnan(values.reshape(len(values), -1)[:, 0])]
    return values if len(values) else None


def plot_size_power(result: "StudyResult", ax: "Axes | None", which: dict[str, Any]) -> "Axes":
    levels = np.linspace(0, min(result.stop_above or 0.1, 0.1), 101)

    def line(case: Case, columns: Columns) -> Line:
        if (pvalues := _column(columns, "pvalue")) is None:
            return None
        return levels, np.searchsorted(np.sort(pvalues), levels + 1e-12) / len(pvalues)

    return _draw(result, ax, which, line, "p-values", ("nominal level", "rejection rate"))


def plot_power(
    result: "StudyResult", ax: "Axes | None", null: Null, which: dict[str, Any]
) -> "Axes":
    def line(case: Case, columns: Columns) -> Line:
        calm = result._null_of(case, null)
        pvalues, under_null = _column(columns, "pvalue"), _column(calm, "pvalue")
        if pvalues is None or under_null is None or calm is columns:
            return None
        return power_curve(under_null, pvalues, result.stop_above or 1.0)

    ax = _draw(result, ax, which, line, "p-values, and `null`", ("actual size", "power"))
    ax.set_xlim(0, 0.1)
    return ax


def plot_qq(result: "StudyResult", ax: "Axes | None", null: Null, which: dict[str, Any]) -> "Axes":
    def line(case: Case, columns: Columns) -> Line:
        statistics = _column(result._null_of(case, null), "statistic")
        if statistics is None or "null_quantiles" not in columns:
            return None
        return np.quantile(statistics, QQ_PROBABILITIES), columns["null_quantiles"]

    labels = ("quantile without a change", "quantile of the resamples")
    return _draw(result, ax, which, line, "one of our resampling tests, and `null`", labels)


def plot_coverage(result: "StudyResult", ax: "Axes | None", which: dict[str, Any]) -> "Axes":
    def line(case: Case, columns: Columns) -> Line:
        covered = _column(columns, "covered_by_level")
        return None if covered is None else (ALPHAS, 1 - covered.mean(axis=0))

    labels = ("1 - confidence level", "share that miss the change")
    return _draw(result, ax, which, line, "locate_change on a model with one change", labels)


def plot_length(result: "StudyResult", ax: "Axes | None", which: dict[str, Any]) -> "Axes":
    def line(case: Case, columns: Columns) -> Line:
        lengths = _column(columns, "length_by_level")
        return None if lengths is None else (ALPHAS, lengths.mean(axis=0))

    labels = ("1 - confidence level", "mean length of the interval")
    return _draw(result, ax, which, line, "locate_change", labels, diagonal=False)
