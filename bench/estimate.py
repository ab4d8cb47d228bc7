"""A study's estimates as a table."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import pandas as pd

import breakstat as bs

SEED = 20261220


def estimate(
    models: Mapping[str, Any],
    procedures: Mapping[str, Any],
    n: int | None,
    count: int,
    **options: Any,
) -> Callable[[str], pd.DataFrame]:
    """A function from a column of the summary to its table, with a row for each model."""
    summary = bs.study(models, procedures, n=n, n_repetitions=count, rng=SEED, **options).summary()
    if summary.n_failed.any():
        raise RuntimeError(f"Some repetitions failed:\n{summary}")
    return partial(_pivot, summary, list(models), list(procedures))


def _pivot(summary: pd.DataFrame, rows: list[str], columns: list[str], name: str) -> pd.DataFrame:
    return summary.pivot(index="model", columns="procedure", values=name).loc[rows, columns]


def rejections(
    models: Mapping[str, Any], procedures: Mapping[str, Any], n: int, count: int
) -> pd.DataFrame:
    return estimate(models, procedures, n, count, stop_above=0.05)("rejection_rate")
