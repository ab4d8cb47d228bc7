"""Many series. A bad one is marked and does not stop the others."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._runtime.warnings import warn
from .._types import FloatArray, IntArray
from .containers import Container, Names, open_container
from .series import NAN_POLICIES, Series, as_name
from .sizes import Timeline, average, fit_sizes, read_sizes, read_timeline
from .values import complete_rows

EMPTY = "the series is empty: all its values are missing."


@dataclass(eq=False)
class Table:
    values: FloatArray
    """Of shape (n, series) or (n, channels, series). A good one omits its missing values."""
    labels: Any
    names: tuple[Any, ...] | None
    channel_names: tuple[Any, ...] | None
    errors: dict[int, str]
    sizes: FloatArray | None = None
    bounds: IntArray | None = None
    """Both as in a `Series`."""
    grid: tuple[int, ...] = ()
    """The shape that the series had, if they lay along several axes."""

    @property
    def shape(self) -> tuple[int, ...]:
        return self.grid or (len(self),)

    def __len__(self) -> int:
        return int(self.values.shape[-1])

    @cached_property
    def present(self) -> NDArray[np.bool_]:
        """For each series, the times at which nothing is missing."""
        is_missing = np.isnan(self.values.T)
        return ~np.asarray(is_missing if is_missing.ndim == 2 else is_missing.any(axis=1))

    def series(self, j: int) -> Series:
        present = self.present[j]
        return self._series(j, None if present.all() else np.flatnonzero(present))

    def outline(self) -> Series:
        """One that stands for all those without missing values."""
        return self._series(0, None)

    def _series(self, j: int, kept: IntArray | None) -> Series:
        sizes = None if self.sizes is None else self.sizes[..., j]
        name = as_name(self.names[j]) if self.names else None
        return Series(
            self.values[..., j], self.labels, kept, self.channel_names, sizes, self.bounds, name
        )

    def by_channel(self, nan_policy: str) -> "Table":
        """Each channel of each series on its own. The channels of a series follow one another."""
        n, channels, _ = self.values.shape
        values = self.values.reshape(n, -1, order="F")
        errors = _find_faults(values, nan_policy)
        for j, reason in self.errors.items():
            if np.isfinite(self.values[..., j]).all():  # It did not hold numbers.
                errors |= dict.fromkeys(range(j * channels, (j + 1) * channels), reason)
        sizes = None if self.sizes is None else self.sizes.reshape(n, -1, order="F")
        return Table(values, self.labels, None, None, errors, sizes, self.bounds)

    def for_core(self, members: IntArray) -> tuple[FloatArray, FloatArray | None, IntArray | None]:
        """Series of one length, with time last; their sample sizes; and the rows that each has."""
        kept = None
        if not self.present[members[0]].all():
            kept = np.nonzero(self.present[members])[1].reshape(len(members), -1)

        def gather(array: FloatArray) -> FloatArray:
            chosen = array.T if len(members) == len(self) else array.T[members]
            if kept is None:
                return chosen
            return np.take_along_axis(chosen, kept if chosen.ndim == 2 else kept[:, None], -1)

        return gather(self.values), None if self.sizes is None else gather(self.sizes), kept


def read_table(
    data: object,
    nan_policy: object,
    channels: bool = False,
    sample_size: object = None,
    repeats: object = "raise",
) -> Table:
    """The axes after time, and after the channels if there may be any, become one."""
    source = open_container(data, "data")
    shape = source.shape
    sizes = fit_sizes(sample_size, source)
    if isinstance(source.data, list | tuple) and shape[0] < 10 < shape[-1]:
        warn(
            f"data is read as {shape[-1]} series of {shape[0]} values, because time runs along "
            "the first axis. For a list of series, pass numpy.column_stack(data)."
        )
    table = fill_table(source, nan_policy, channels, sizes, read_timeline(source, repeats))
    table.names, table.channel_names = name_axes(source, shape, channels)
    return table


def series_shape(shape: tuple[int, ...], channels: bool) -> tuple[int, ...]:
    """The axes that count the series of a batch."""
    if 0 in shape[1:]:
        wanted = "(n, series)" + " or (n, channels, series)" * channels
        raise ValueError(f"data has shape {shape}; use {wanted}, with at least one series.")
    return shape[2:] if channels and len(shape) > 2 else shape[1:] or (1,)


def name_axes(data: Container, shape: tuple[int, ...], channels: bool) -> tuple[Names, Names]:
    """The names of the series, unless they form a grid, and those of the channels."""
    has_channels = channels and len(shape) > 2
    names = data.names(len(shape) - 1) if len(shape) == 2 + has_channels else None
    return names, data.names(1) if has_channels else None


def fill_table(
    data: object, nan_policy: object, channels: bool, sample_size: Any, timeline: Timeline
) -> Table:
    """The sample sizes have proved to fit."""
    policy = _checks.one_of("nan_policy", nan_policy, NAN_POLICIES)
    source = open_container(data, "data")
    grid = series_shape(source.shape, channels)
    shape = (*source.shape[: 1 + (channels and len(source.shape) > 2)], math.prod(grid))
    values, faults = source.read_each(shape)
    if len(faults) == shape[-1]:
        source.read()  # With no series left, the first fault is raised.
    sizes = read_sizes(sample_size, shape)
    if sizes is not None:
        values[sizes == 0] = np.nan
    if timeline.bounds is not None:
        values, sizes = average(values, sizes, timeline.bounds, policy == "omit")
    errors = {j: str(fault) for j, fault in faults.items()} | _find_faults(values, policy)
    return Table(values, timeline.labels, None, None, errors, sizes, timeline.bounds, grid)


def table_of(values: FloatArray, nan_policy: str, sample_size: object = None) -> Table:
    """For an array of our own, which needs neither a copy nor the checks of a container."""
    one = open_container(values[..., 0], "a simulated series")
    sizes = read_sizes(fit_sizes(sample_size, one), one.extent)
    if sizes is not None:
        sizes = np.broadcast_to(sizes[..., None], values.shape)
        values = np.where(sizes == 0, np.nan, values)
    return Table(values, None, None, None, _find_faults(values, nan_policy), sizes)


def _find_faults(values: FloatArray, policy: str) -> dict[int, str]:
    axes = tuple(range(values.ndim - 1))
    is_faulty = ~np.isfinite(values).all(axis=axes)
    if not is_faulty.any():
        return {}
    is_empty = np.isnan(values).all(axis=axes)
    if policy == "omit":
        is_faulty = np.isinf(values).any(axis=axes)
    errors = dict.fromkeys(np.flatnonzero(is_empty).tolist(), EMPTY)
    for j in np.flatnonzero(is_faulty & ~is_empty).tolist():
        try:
            complete_rows(values[..., j], policy, "the series")
        except ValueError as error:
            errors[j] = str(error)
    return errors
