"""Sample sizes, and the averaging of values that share a date."""

from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from .. import _checks
from .._runtime.backend import core
from .._runtime.warnings import warn
from .._types import FloatArray, IntArray
from .containers import Container, open_container, read_numbers
from .labels import check_alignment, check_labels
from .values import first_position, format_position

Repeats: TypeAlias = Literal["raise", "mean"]


class Timeline(NamedTuple):
    """The checked labels of an input."""

    labels: Any
    bounds: IntArray | None = None
    """Where repeats are averaged: the first row of each label, and then the number of rows."""


def read_timeline(data: Container, repeats: object) -> Timeline:
    index = data.index
    if _checks.one_of("repeats", repeats, ("raise", "mean")) == "raise":
        return Timeline(check_labels(index))
    if index is None:
        raise ValueError(
            f"repeats='mean' needs the dates, but {data.name} has no index; pass a pandas or "
            "xarray object that has them as its index."
        )
    is_new = np.ones(len(index), dtype=bool)
    is_new[1:] = index[1:] != index[:-1]
    starts = np.flatnonzero(is_new)
    return Timeline(check_labels(index[starts]), np.append(starts, len(index)))


def fit_sizes(given: Any, data: Container) -> Container | None:
    """The argument `sample_size`, if it goes with the data, and with its axes in their order."""
    if given is None:
        return None
    sizes, shape = open_container(given, "sample_size"), data.extent
    if sizes.dims[1:] and set(sizes.dims) == set(data.dims):
        sizes = open_container(sizes.data.transpose(*data.dims), "sample_size")
    if (own := sizes.extent or sizes.shape) not in (shape, shape[:1], (shape[0], 1)):
        others = f", or one for each value, in the shape {shape}" * (len(shape) > 1)
        raise ValueError(
            f"sample_size has shape {own}; give one for each of {shape[0]} rows{others}."
        )
    check_alignment("sample_size", sizes.index, data.index)
    for axis in range(1, len(shape)) if own == shape else ():
        names = sizes.names(axis)
        if names and (order := _match_names(names, data.names(axis) or names)):
            sizes = sizes.part(*[slice(None)] * axis, order)
    return sizes


def _match_names(names: tuple[Any, ...], wanted: tuple[Any, ...]) -> list[int] | None:
    """Where each name of the data stands among those of the sizes. None goes by position."""
    if names == wanted:
        return None
    places = {name: j for j, name in enumerate(names)}
    shared = places.keys() & set(wanted)
    if len(shared) == len(names):
        return [places[name] for name in wanted]
    if not shared or tuple(range(len(names))) in (names, wanted):  # Such numbers are no names.
        return None
    differing = [j for j, name in enumerate(names) if name != wanted[j]]
    moved = [j for j in differing if names[j] in shared or wanted[j] in shared]
    j = (moved or differing)[0]
    message = (
        f"sample_size has {names[j]!r} at position {j} of its columns, where the data have "
        f"{wanted[j]!r}, and their names overlap. Give both the same names, each once, or pass "
        "the sizes as an array in the order of the data."
    )
    if moved:
        raise ValueError(message)
    warn(f"{message} They were matched by position.")
    return None


def read_sizes(given: Any, shape: tuple[int, ...]) -> FloatArray | None:
    """Those that fit, for values of this shape. A missing one is 0."""
    if given is None:
        return None
    sizes = read_numbers(given, "sample_size")
    if (is_bad := (sizes < 0) | (sizes > 1e300)).any():
        first = first_position(is_bad)
        raise ValueError(
            f"sample_size is {sizes[first]:g} at position {format_position(first)}; it must not "
            "be negative, nor above 1e300."
        )
    is_shared = sizes.size == shape[0]
    sizes = sizes.reshape((-1, *(1,) * (len(shape) - 1)) if is_shared else shape)
    return np.broadcast_to(np.nan_to_num(sizes), shape)


def average(
    values: FloatArray, sizes: FloatArray | None, bounds: IntArray, skips_missing: bool
) -> tuple[FloatArray, FloatArray]:
    """The mean of each label's rows, and the sum of their sizes."""
    found = core.average_repeats(values.T, () if sizes is None else sizes.T, bounds, skips_missing)
    means, totals = (part.reshape(*values.shape[:0:-1], len(bounds) - 1).T for part in found)
    return means, totals
