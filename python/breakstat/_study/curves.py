"""The curves of the papers' simulation studies. None where a case does not have one."""

import numpy as np

from .._plot.studies import Line
from .._runtime.backend import core
from .._types import Columns, FloatArray
from .chunk import QQ_PROBABILITIES
from .scoring import ALPHAS
from .summary import rejections_of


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
