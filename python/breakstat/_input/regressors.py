"""Regressors, checked against the series that they explain."""

import math
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from .. import _checks
from .._types import FloatArray
from .containers import Container, open_container
from .labels import check_alignment
from .series import Series
from .sizes import average
from .values import first_position

MAX_REGRESSORS = 100
_MAX_CELLS = 50_000_000
_COLLINEAR = 1e-7  # What is left of a column of unit length.


class Regressors(NamedTuple):
    values: FloatArray
    """Of shape (n, regressors), with the omitted rows still in place."""
    names: tuple[Any, ...]


def read_regressors(given: object, series: Series, known: dict[str, FloatArray]) -> Regressors:
    """`known` holds the columns that are fitted beside them, under what a message calls them."""
    data = open_container(given, "regressors")
    _check_size(data.extent)
    rows, count = (*data.shape, 1)[:2]
    bounds = series.bounds if series.bounds is not None and rows == series.bounds[-1] else None
    if len(data.shape) > 2 or (bounds is None and rows != len(series.values)) or count == 0:
        raise ValueError(
            f"regressors has shape {data.shape}; give at least one column, with one row for each "
            f"of the {len(series.values)} observations."
        )
    index, values = data.index, data.read().reshape(rows, count)
    if bounds is not None:
        index = None if index is None else index[bounds[:-1]]
        values = average(values, None, bounds, skips_missing=True)[0]
    check_alignment("regressors", index, series.labels)
    regressors = Regressors(values, _name_columns(data, count))
    used = slice(None) if series.kept is None else series.kept
    _check_complete(regressors, np.arange(len(values))[used])
    _checks.length(series.shape[0], count + 4, user=f"a fit of {count} regressors")
    others = {name: columns[used] for name, columns in known.items()}
    _check_rank(values[used], regressors.names, others)
    return regressors


def _check_size(shape: tuple[int, ...]) -> None:
    if math.prod(shape[1:]) > MAX_REGRESSORS or math.prod(shape) > _MAX_CELLS:
        raise ValueError(
            f"regressors has shape {shape}, past the limit of {MAX_REGRESSORS} columns and "
            f"{_MAX_CELLS:,} values; give a row for each observation, and fewer columns."
        )


def _name_columns(data: Container, count: int) -> tuple[Any, ...]:
    """A name that repeats gets the column's number too."""
    own = getattr(data.data, "name", None)
    names = data.names(1) if len(data.shape) == 2 else (own,) if own not in (None, "") else None
    if names is None:
        return tuple(range(count))
    counts = Counter(names)
    return tuple(f"{name} ({j})" if counts[name] > 1 else name for j, name in enumerate(names))


def _check_complete(regressors: Regressors, rows: Any) -> None:
    bad = ~np.isfinite(regressors.values[rows])
    if not bad.any():
        return
    row, column = first_position(bad)
    kind = "a missing" if np.isnan(regressors.values[rows[row], column]) else "an infinite"
    raise ValueError(
        f"regressors has {kind} value in column {regressors.names[column]!r} at position "
        f"{rows[row]} ({bad.sum()} such in all). Fill them in, or make the series NaN there and "
        "pass nan_policy='omit'."
    )


def _unit_columns(columns: FloatArray, centred: bool) -> FloatArray:
    """A column that has nothing left is 0."""
    scaled = columns / np.maximum(np.abs(columns).max(axis=0), np.finfo(float).tiny)
    if centred:
        scaled = scaled - scaled[0]
        scaled -= scaled.mean(axis=0)
    return np.asarray(scaled / np.maximum(np.linalg.norm(scaled, axis=0), 1e-100))


def _check_rank(values: FloatArray, names: tuple[Any, ...], known: dict[str, FloatArray]) -> None:
    centred = "the intercept" in known
    sources = [name for name, columns in known.items() for _ in columns.T]
    first = len(sources)
    sources += [f"column {name!r}" for name in names]
    design = _unit_columns(np.column_stack([*known.values(), values]), centred)
    triangle = np.asarray(np.linalg.qr(design, mode="r"))  # The columns' angles, in few rows.
    for j in range(first, len(sources)):
        weights = np.linalg.lstsq(triangle[:, :j], triangle[:, j], rcond=_COLLINEAR**2)[0]
        if np.linalg.norm(triangle[:, j] - triangle[:, :j] @ weights) > _COLLINEAR:
            continue
        partners = dict.fromkeys(sources[i] for i in np.flatnonzero(np.abs(weights) > 1e-4))
        cause = "is constant, as the intercept is" if centred else "is zero"
        if partners:
            cause = f"follows from {' and '.join(partners)}"
        raise ValueError(f"The regressors are collinear: {sources[j]} {cause}. Drop that column.")
