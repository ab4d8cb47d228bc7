"""The curves of a study's plots. A line is None where a case does not have one."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .. import _checks
from .._plot.rates import RatePlot
from .._plot.studies import Line
from .._runtime.backend import core
from .._types import Axes, Columns, FloatArray
from .cases import RATES, Cases
from .chunk import QQ_PROBABILITIES
from .design import Case, Null
from .dimensions import check_labels
from .scoring import ALPHAS
from .summary import error_name, rejections_of


def _column(columns: Columns | None, name: str) -> FloatArray | None:
    """The repetitions in which it is known, unless there are none."""
    if columns is None or name not in columns:
        return None
    values: FloatArray = columns[name]
    values = values[~np.isnan(values.reshape(len(values), -1)[:, 0])]
    return values if len(values) else None


def rejections(columns: Columns, most: float) -> Line | None:
    if (pvalues := _column(columns, "pvalue")) is None:
        return None
    levels = np.linspace(0, min(most, 0.1), 101)
    return levels, np.searchsorted(np.sort(pvalues), levels + 1e-12) / len(pvalues)


def power(columns: Columns, calm: Columns | None, most: float) -> Line | None:
    if calm is None or calm is columns:
        return None
    sizes, powers = core.power_curve(rejections_of(calm), rejections_of(columns), most)
    return (sizes, powers) if len(sizes) else None


def quantiles(columns: Columns, calm: Columns | None) -> Line | None:
    statistics = _column(calm, "statistic")
    if statistics is None:
        return None
    pool = _column(columns, "resampled")
    drawn = columns.get("null_quantiles") if pool is None else np.quantile(pool, QQ_PROBABILITIES)
    return None if drawn is None else (np.quantile(statistics, QQ_PROBABILITIES), drawn)


def misses(columns: Columns) -> Line | None:
    covered = _column(columns, "covered_by_level")
    return None if covered is None else (ALPHAS, 1 - covered.mean(axis=0))


def lengths(columns: Columns, quartiles: bool) -> Line | None:
    if (found := _column(columns, "length_by_level")) is None:
        return None
    bounds = np.percentile(found, [25, 75] if quartiles else [], axis=0)
    return ALPHAS, [found.mean(axis=0), *bounds]


def choose_lines(
    result: Cases,
    which: dict[str, Any],
    line_of: Callable[[Case, Columns], Line | None],
    needs: str,
) -> dict[tuple[str, str, int], Line]:
    """A line for each chosen case that has one."""
    is_wanted = result._dimensions.chooser(which)
    lines: dict[tuple[str, str, int], Line] = {
        case: line
        for case, columns in result._cases.items()
        if is_wanted(result._dimensions.labels(case))
        and (line := line_of(case, columns)) is not None
    }
    if not lines:
        raise ValueError(f"Nothing to draw: this plot needs {needs}.")
    return lines


def plot_against(
    result: Cases,
    ax: Axes | None,
    which: dict[str, Any],
    x: str,
    value: Any,
    labels: Any,
    alpha: Any,
    null: Null,
) -> Axes:
    _checks.one_of("x", x, ["n", *result._dimensions.factors])
    alpha = result._usual_alpha() if alpha is None else alpha
    chosen = filter(result._dimensions.chooser(which), result._rows(alpha, null))
    rows = result._dimensions.along(x, list(chosen))
    estimates = result._estimates(rows)
    if value is None:
        rates = [k for k in RATES if rows and all(k in row for row in rows)]
        value = next(iter(rates + estimates), None)
    _checks.one_of("value", value, estimates)
    of_panels, of_lines = result._dimensions.beside(x)
    rates_plot = RatePlot(
        x,
        value,
        error_name(value, result._own_names()),
        of_panels,
        of_lines,
        alpha if value in RATES else None,
        check_labels(labels),
    )
    return rates_plot.draw(ax, [row for row in rows if value in row])
