"""Many series. A bad one is marked and does not stop the others."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._types import FloatArray, IntArray
from .._warnings import warn
from .labels import read_labels, read_names
from .series import NAN_POLICIES, Series
from .values import complete_rows, to_array, to_float


@dataclass(eq=False)
class Table:
    values: FloatArray
    """Of shape (n, series) or (n, channels, series)."""
    labels: Any
    names: tuple[Any, ...] | None
    channel_names: tuple[Any, ...] | None
    kept: dict[int, IntArray]
    """For each series with missing values, the times that remain."""
    errors: dict[int, str]

    def __len__(self) -> int:
        return int(self.values.shape[-1])

    def series(self, j: int) -> Series:
        return Series(self.values[..., j], self.labels, self.kept.get(j), self.channel_names)

    def for_core(self, members: IntArray) -> FloatArray:
        """One group, with the series first and time last."""
        if members[0] in self.kept:
            return np.concatenate([self.series(j).for_core() for j in members.tolist()])
        return self.values.T if len(members) == len(self) else self.values.T[members]


def _convert_each(array: NDArray[Any], errors: dict[int, str]) -> FloatArray:
    values = np.zeros(array.shape, order="F")
    for j in range(array.shape[-1]):
        try:
            values[..., j] = to_float(array[..., j], "the series")
        except TypeError as error:
            errors[j] = str(error)
    return values


def read_table(data: object, nan_policy: object, channels: bool = False) -> Table:
    policy = _checks.one_of("nan_policy", nan_policy, NAN_POLICIES)
    array = to_array(data, "data", _checks.MAX_LENGTH)
    if array.ndim > 2 + channels or 0 in array.shape[1:]:
        wanted = "(n, series)" + " or (n, channels, series)" * channels
        raise ValueError(f"data has shape {array.shape}; use {wanted}, with at least one series.")
    names = read_names(data, array.ndim - 1) if array.ndim > 1 else None
    channel_names = read_names(data, 1) if array.ndim == 3 else None
    if array.ndim == 1:
        array = array[:, None]

    if isinstance(data, list | tuple) and len(array) < 10 < array.shape[-1]:
        warn(
            f"data is read as {array.shape[-1]} series of {len(array)} values, because time runs "
            "along the first axis. For a list of series, pass numpy.column_stack(data)."
        )

    errors: dict[int, str] = {}
    try:
        values = to_float(array, "data")
    except TypeError:
        values = _convert_each(array, errors)
        if len(errors) == array.shape[-1]:
            raise

    kept = {}
    is_complete = np.isfinite(values).all(axis=tuple(range(values.ndim - 1)))
    for j in np.flatnonzero(~is_complete).tolist():
        try:
            times = complete_rows(values[..., j], policy, "the series")
        except ValueError as error:
            errors[j] = str(error)
        else:
            assert times is not None
            kept[j] = times
    return Table(values, read_labels(data), names, channel_names, kept, errors)
