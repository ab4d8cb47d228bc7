"""Many series. A bad one is marked and does not stop the others."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _checks
from .._runtime.warnings import warn
from .._types import FloatArray, IntArray
from .containers import convert, unwrap
from .frames import read_column, split_frame
from .labels import read_labels, read_names
from .series import NAN_POLICIES, Series
from .values import complete_rows, to_float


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

    def outline(self) -> Series:
        """One that stands for all those without missing values."""
        return Series(self.values[..., 0], self.labels, None, self.channel_names)

    def by_channel(self, nan_policy: str) -> "Table":
        """Each channel of each series on its own. The channels of a series follow one another."""
        n, channels, _ = self.values.shape
        values = self.values.reshape(n, -1, order="F")
        kept, errors = _find_gaps(values, nan_policy)
        for j, reason in self.errors.items():
            if np.isfinite(self.values[..., j]).all():  # It did not hold numbers.
                errors |= dict.fromkeys(range(j * channels, (j + 1) * channels), reason)
        return Table(values, self.labels, None, None, kept, errors)

    def for_core(self, members: IntArray) -> FloatArray:
        """One group, with the series first and time last."""
        if members[0] in self.kept:
            return np.concatenate([self.series(j).for_core() for j in members.tolist()])
        return self.values.T if len(members) == len(self) else self.values.T[members]


def _convert_each(data: Any) -> tuple[FloatArray, dict[int, str]]:
    """The values, and the reason for each series that does not hold numbers."""
    read: Callable[[Any, str], FloatArray]
    if isinstance(data, np.ndarray):
        with contextlib.suppress(TypeError):
            return to_float(data, "data"), {}
        values, read = np.zeros(data.shape, order="F"), to_float
        others = dict(enumerate(np.moveaxis(data, -1, 0)))
    else:
        (values, others), read = split_frame(data), read_column
    errors = {}
    for j, series in others.items():
        try:
            values[..., j] = read(series, "the series")
        except TypeError as error:
            errors[j] = str(error)
    return values, errors


def read_table(data: object, nan_policy: object, channels: bool = False) -> Table:
    policy = _checks.one_of("nan_policy", nan_policy, NAN_POLICIES)
    array = unwrap(data, "data", _checks.MAX_LENGTH)
    ndim = len(array.shape)
    if ndim > 2 + channels or 0 in array.shape[1:]:
        wanted = "(n, series)" + " or (n, channels, series)" * channels
        raise ValueError(f"data has shape {array.shape}; use {wanted}, with at least one series.")
    names = read_names(data, ndim - 1) if ndim > 1 else None
    channel_names = read_names(data, 1) if ndim == 3 else None
    if ndim == 1:
        array = array[:, None]

    if isinstance(data, list | tuple) and len(array) < 10 < array.shape[-1]:
        warn(
            f"data is read as {array.shape[-1]} series of {len(array)} values, because time runs "
            "along the first axis. For a list of series, pass numpy.column_stack(data)."
        )

    values, errors = _convert_each(array)
    if len(errors) == values.shape[-1]:
        convert(array, "data")  # With no series left, the first fault is raised.
    kept, incomplete = _find_gaps(values, policy)
    return Table(values, read_labels(data), names, channel_names, kept, errors | incomplete)


def table_of(values: FloatArray, nan_policy: str) -> Table:
    """For an array of our own, which needs neither a copy nor the checks of a container."""
    return Table(values, None, None, None, *_find_gaps(values, nan_policy))


def _find_gaps(values: FloatArray, policy: str) -> tuple[dict[int, IntArray], dict[int, str]]:
    """The fields `kept` and `errors` of a table."""
    kept, errors = {}, {}
    is_complete = np.isfinite(values).all(axis=tuple(range(values.ndim - 1)))
    for j in np.flatnonzero(~is_complete).tolist():
        try:
            times = complete_rows(values[..., j], policy, "the series")
        except ValueError as error:
            errors[j] = str(error)
        else:
            assert times is not None
            kept[j] = times
    return kept, errors
