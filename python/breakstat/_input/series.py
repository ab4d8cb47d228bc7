"""One series, of one or several channels."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._types import FloatArray, IntArray
from .clock import Clock, read_clock
from .containers import open_container
from .sizes import average, fit_sizes, read_sizes, read_timeline
from .values import complete_rows, first_position, format_position, to_float

NAN_POLICIES = ("raise", "omit")


@dataclass(eq=False)
class Series:
    """A private copy of the input. Its methods turn the core's positions into the user's."""

    values: FloatArray
    """Of shape (n,) or (n, channels), with the missing values still in place."""
    labels: Any = None
    kept: IntArray | None = None
    """The times that the core sees, if any are left out."""
    channel_names: tuple[Any, ...] | None = None
    sizes: FloatArray | None = None
    """The sample size of each value."""
    bounds: IntArray | None = None
    """As in a `Timeline`."""
    name: str | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape without the omitted times."""
        shape = self.values.shape
        return shape if self.kept is None else (len(self.kept), *shape[1:])

    @cached_property
    def clock(self) -> Clock:
        return read_clock(self.labels)

    def times(self) -> FloatArray:
        """For each row, in usual steps since the first."""
        times = self.clock.times
        return np.arange(len(self.values), dtype=np.float64) if times is None else times

    def gaps(self) -> tuple[IntArray, IntArray]:
        """The starts and the ends of the stretches without data that a plot would show."""
        rows = np.arange(len(self.values)) if self.kept is None else self.kept
        steps = np.diff(self.times()[rows])
        is_wide = steps > max(4 * np.median(steps), steps.sum() / 100)
        starts = np.r_[0, rows[:-1][is_wide] + 1, rows[-1] + 1]
        return starts, np.r_[rows[0], rows[1:][is_wide], len(self.values)]

    def head(self, rows: int) -> "Series":
        """The first rows, on the same clock."""
        labels = None if self.labels is None else self.labels[:rows]
        kept = None if self.kept is None else self.kept[: self.count_kept(rows)]
        head = Series(self.values[:rows], labels, kept)
        times = self.clock.times
        head.clock = self.clock._replace(times=None if times is None else times[:rows])
        return head

    def for_core(self) -> FloatArray:
        """A batch of one, with time last."""
        return (self.values if self.kept is None else self.values[self.kept]).T[None]

    def sizes_for_core(self) -> FloatArray | None:
        return None if self.sizes is None else replace(self, values=self.sizes).for_core()

    def location(self, k: Any) -> Any:
        """Location k, or an array of them: just after the last value before the change."""
        return k if self.kept is None else self.kept[k - 1] + 1

    def latest_location(self, k: Any) -> Any:
        """As `location`, but just before the first value after the change."""
        return k if self.kept is None else self.kept[k]

    def count_kept(self, location: int) -> int:
        """The other way: one of the user's locations as the core counts it."""
        return location if self.kept is None else int(self.kept.searchsorted(location))

    def channel_name(self, channel: int) -> Any:
        """A name that repeats gets the channel's number too."""
        if self.channel_names is None:
            return channel
        name = self.channel_names[channel]
        return f"{name} ({channel})" if self._name_counts[name] > 1 else name

    @cached_property
    def _name_counts(self) -> Counter[Any]:
        return Counter(self.channel_names)

    def interval(self, low: int, high: int) -> tuple[int, int]:
        return int(self.location(low)), int(self.latest_location(high))

    def label(self, position: int) -> Any:
        if self.labels is None:
            return None
        label = self.labels[position]
        is_plain_number = isinstance(label, np.number) and not isinstance(label, np.timedelta64)
        return label.item() if is_plain_number else label

    def labels_of(self, start: int, end: int) -> tuple[Any, Any] | None:
        """Those of the first and the last of the rows `start:end` of the input."""
        return None if self.labels is None else (self.label(start), self.label(end - 1))

    def last_before(self, k: int) -> Any:
        return None if self.labels is None else self.label(self.location(k) - 1)

    def first_after(self, k: int) -> Any:
        is_labelled = self.labels is not None and k < self.shape[0]
        return self.label(self.latest_location(k)) if is_labelled else None

    def interval_labels(self, low: int, high: int) -> tuple[Any, Any] | None:
        if self.labels is None:
            return None
        return self.last_before(low), self.label(self.latest_location(high) - 1)

    def restore(self, values: FloatArray) -> FloatArray:
        """The core's values, channel after channel, shaped as the input, with NaN in its gaps."""
        values = values.reshape(self.shape, order="F")
        if self.kept is not None:
            full = np.full(self.values.shape, np.nan)
            full[self.kept] = values
            values = full
        values.setflags(write=False)
        return values

    def spread(self, path: FloatArray) -> FloatArray:
        """A path over the locations 0 ... n, with NaN at those that omitting took away."""
        if self.kept is not None:
            full = np.full(len(self.values) + 1, np.nan)
            full[self.kept + 1] = path[1:]
            path = full
        path.setflags(write=False)
        return path


def as_name(name: object) -> str | None:
    """Only text tells what a series is. The number of a column does not."""
    return str(name) if isinstance(name, str) and name else None


def _mark_empty_samples(values: FloatArray, sizes: FloatArray, policy: str) -> None:
    is_empty = sizes == 0
    if policy == "raise" and is_empty.any():
        raise ValueError(
            f"sample_size is 0 or missing at position {format_position(first_position(is_empty))} "
            f"({is_empty.sum()} such in all), which counts as a missing value; pass "
            "nan_policy='omit'."
        )
    values[is_empty] = np.nan


def read_array(x: NDArray[Any], nan_policy: object, name: str) -> Series:
    """A short way for a plain array of one axis, since a short test takes only microseconds."""
    policy, values = _checks.one_of("nan_policy", nan_policy, NAN_POLICIES), to_float(x, name)
    return Series(values, kept=complete_rows(values, policy, name))


def read_series(
    x: object,
    nan_policy: object,
    channels: bool = False,
    sample_size: object = None,
    repeats: object = "raise",
) -> Series:
    policy = _checks.one_of("nan_policy", nan_policy, NAN_POLICIES)
    data = open_container(x, "x")
    name, shape = data.name, data.shape
    ndim, is_one_column = len(shape), shape[1:] == (1,)
    if 0 in shape[1:]:
        raise ValueError(
            f"{name} has shape {shape}, and so no column of values. If it comes from a file, "
            "check the separator, as in read_csv(..., sep=';')."
        )
    if ndim > 2 or (ndim == 2 and not is_one_column and not channels):
        wanted = "(n,) or (n, channels)" if channels else "(n,)"
        raise ValueError(
            f"{name} has shape {shape}, but one series has shape {wanted}. Select one "
            "column, or use breakstat.batch for many series, with time along the first axis."
            + " For channels that change together, pass pool=True where the procedure takes it."
            * (ndim == 2 and not channels)
        )
    names = data.names(1) if ndim == 2 else None
    values = data.read()[:, 0] if is_one_column else data.read()
    sizes = read_sizes(fit_sizes(sample_size, data), values.shape)
    if sizes is not None:
        _mark_empty_samples(values, sizes, policy)
    labels, bounds = read_timeline(data, repeats)
    kept = complete_rows(values, policy, name)
    if bounds is not None:
        values, sizes = average(values, sizes, bounds, skips_missing=True)
        kept = complete_rows(values, policy, name)
    title = names[0] if names and is_one_column else getattr(data.data, "name", None)
    return Series(values, labels, kept, names, sizes, bounds, as_name(title))
