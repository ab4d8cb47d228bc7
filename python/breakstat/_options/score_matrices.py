"""The covariance and the weight matrix of an autoregression's scores: Muhsal (2013), chapter 2."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._input import read_numbers
from .._runtime.backend import core
from .._types import FloatArray

Covariance: TypeAlias = (
    Literal["parametric", "long-run", "parametric-full", "long-run-full"] | ArrayLike
)

MAX_SIZE = 256
_ESTIMATES = ("parametric", "long-run", "parametric-full", "long-run-full")
_ROUNDING = 1e-8


def _check_matrix(name: str, given: object, lags: int | None, channels: int) -> FloatArray:
    if lags is None:
        raise ValueError(f"{name} needs to know which lags it is for; give order or tested_lags.")
    if isinstance(given, list | tuple) and len({np.size(row) for row in given}) > 1:
        raise ValueError(f"{name} has rows of different lengths; it must be square.")
    matrix = read_numbers([[given]] if _checks.is_number(given) else given, name, MAX_SIZE)
    if matrix.shape not in ((lags, lags), (channels * lags,) * 2):
        wanted = f"({lags}, {lags}) for the tested lags"
        if channels > 1:
            wanted += f" of each channel, or {(channels * lags,) * 2} for all {channels} channels"
        raise ValueError(f"{name} has shape {matrix.shape}; use {wanted}.")
    if not np.isfinite(matrix).all():
        raise ValueError(f"{name} holds a missing or an infinite value; it must be finite.")
    if not matrix.any():
        raise ValueError(f"{name} is zero everywhere, which hides any change.")

    # Channels may have any units, so rounding is judged beside the diagonal.
    deviations = np.sqrt(np.abs(np.diag(matrix)))
    deviations[deviations == 0] = np.sqrt(np.abs(matrix).max()) * _ROUNDING
    with np.errstate(all="ignore"):
        scaled = np.clip(matrix / deviations / deviations[:, None], -1e100, 1e100)
    row, column = np.unravel_index(np.argmax(np.abs(scaled - scaled.T)), scaled.shape)
    if abs(scaled[row, column] - scaled[column, row]) > _ROUNDING:
        raise ValueError(
            f"{name} is not symmetric: it has {matrix[row, column]:g} at [{row}, {column}], but "
            f"{matrix[column, row]:g} at [{column}, {row}]."
        )
    if np.linalg.eigvalsh(scaled)[0] < -_ROUNDING * len(scaled):
        raise ValueError(f"{name} is not positive semidefinite: it has a negative eigenvalue.")
    return (matrix / 2 + matrix.T / 2).ravel()


@dataclass(frozen=True)
class ScoreMatrices:
    in_core: core.ScoreMatrices
    long_run: bool
    full: bool

    def check_size(self, scores: int, rows: int) -> None:
        """A full covariance of so many scores must be estimable from so many rows."""
        if self.full and scores > (most := min(rows // 2, MAX_SIZE)):
            raise ValueError(
                f"A full covariance of {scores} scores is past the limit of {most} for {rows} "
                "rows; test fewer lags or channels, or use a block-diagonal estimate."
            )


def check_matrices(
    covariance: object, weight_matrix: object, lags: int | None, channels: int
) -> ScoreMatrices:
    """`lags` counts the tested lags, unless that depends on the order that will be chosen."""
    name, known, weight = "", np.zeros(0), np.zeros(0)
    if isinstance(covariance, str | None):
        name = _checks.one_of("covariance", covariance, _ESTIMATES, "a matrix")
    else:
        known = _check_matrix("covariance", covariance, lags, channels)
    if weight_matrix is not None:
        weight = _check_matrix("weight_matrix", weight_matrix, lags, channels)
    full = name.endswith("-full") and channels > 1
    in_core = core.ScoreMatrices(full=full, covariance=known, weight=weight)
    return ScoreMatrices(in_core, name.startswith("long-run"), full)
