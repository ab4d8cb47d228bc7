"""The sizes of changes with their confidence intervals, as results and frames hold them."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

from .._input import Series
from .._types import FloatArray
from .channels import PerChannel

Bounds: TypeAlias = tuple[PerChannel, PerChannel] | None
"""The low and the high end of an interval, or None where there is none."""

ESTIMATES = ("jump", "percent", "slope_change", "ratio")
_ENDS = ("", "_low", "_high")
FIELDS = ("mean_before", "mean_after", *(name + end for name in ESTIMATES for end in _ENDS))
"""The columns of the core's table of effects."""


def estimates_for(changes_in: str) -> tuple[str, ...]:
    """Those that have an interval. The ratio of the spreads has one only where it was searched."""
    has_spreads = changes_in in ("variance", "mean-and-variance", "distribution")
    return ESTIMATES if has_spreads else ESTIMATES[:-1]


def as_bounds(ends: FloatArray) -> Bounds:
    """From the two ends along the first axis, with any channels along the second."""
    if np.isnan(ends).all():
        return None
    low, high = ends.tolist() if ends.ndim == 1 else ends
    return low, high


def arrange(table: FloatArray, channels: tuple[int, ...]) -> FloatArray:
    """From the core's rows for one channel after another to the shape (place, field, *channels)."""
    return np.moveaxis(table.reshape(*channels, -1, table.shape[-1]), 0, -1) if channels else table


class Effect:
    """That of one change. Each finding is a number, or has one for each pooled channel."""

    def __init__(self, row: FloatArray) -> None:
        self._row = row

    def __getitem__(self, name: str) -> PerChannel:
        value = self._row[FIELDS.index(name)]
        return value if value.ndim else value.item()

    def bounds(self, name: str) -> Bounds:
        place = FIELDS.index(name)
        return as_bounds(self._row[place + 1 : place + 3])

    def fields(self, values: Iterable[str], intervals: Iterable[str]) -> dict[str, Any]:
        found = {f"{name}_interval": self.bounds(name) for name in intervals}
        return {name: self[name] for name in values} | found


def read_effects(table: FloatArray, series: Series) -> list[Effect]:
    return list(map(Effect, arrange(table, series.shape[1:])))


def name_bounds(names: Sequence[Any], ends: FloatArray) -> dict[Any, Bounds] | None:
    """`ends` has a row for each name."""
    found = dict(zip(names, map(as_bounds, ends), strict=False))
    return found if any(found.values()) else None


def by_channel(name: str, values: Any, series: Series) -> dict[str, FloatArray]:
    """A column of a frame, or one for each channel."""
    if len(series.shape) == 1:
        return {name: np.array(values)}
    table = np.reshape(values, (-1, series.shape[1]))
    return {f"{name}_{series.channel_name(c)}": column for c, column in enumerate(table.T)}


def bound_columns(name: str, bounds: Sequence[Bounds], series: Series) -> dict[str, FloatArray]:
    unknown = np.full(series.shape[1:], math.nan)
    columns: dict[str, FloatArray] = {}
    for side, end in enumerate(_ENDS[1:]):
        columns |= by_channel(name + end, [b[side] if b else unknown for b in bounds], series)
    return columns


def show(value: float, form: str, bounds: Bounds, unit: str = "", factor: float = 1) -> str:
    """An estimate, and in brackets its interval. Both are multiplied by the factor."""
    text = f"{factor * value:{form}}{unit}"
    if bounds is None or math.isclose(*bounds):
        return text
    return f"{text} ({show_bounds(bounds, form, unit, factor)})"


def show_bounds(bounds: tuple[float, float], form: str, unit: str = "", factor: float = 1) -> str:
    sign, digits = "+" * form.startswith("+"), min(int(form[-2]), 3)
    # Ends that round alike would hide how well the estimate is known.
    low, high = (factor * end + 0.0 for end in bounds)
    while digits < 15 and low != high and f"{low:.{digits - 1}g}" == f"{high:.{digits - 1}g}":
        digits += 1
    return " to ".join(
        f"{_rounded(end, digits):{sign}.{max(digits, 6)}g}{unit}" for end in (low, high)
    )


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def show_jump(change: Any, in_percent: bool) -> str:
    """For any result with a jump, its percentage, and their intervals."""
    if in_percent and not math.isnan(change.percent):
        return f"{change.jump:+.4g} or {show(change.percent, '+.3g', change.percent_interval, '%')}"
    return show(change.jump, "+.4g", change.jump_interval)


def show_bend(change: Any, in_percent: bool, rate: str) -> str:
    """In percent, it is the difference between two rates of growth."""
    factor = 1
    if in_percent and change.mean_after:
        factor, rate = 100 / change.mean_after, f"percentage points {rate}"
    return f"{show(change.slope_change, '+.3g', change.slope_change_interval, '', factor)} {rate}"


def _show_each(word: str, values: FloatArray, form: str, bounds: Bounds) -> list[str]:
    ends = [None] * len(values) if bounds is None else list(zip(*bounds, strict=True))
    return [
        f"{word} {value:{form}}" + (f", interval {show_bounds(own, form)}" if own else "")
        for value, own in zip(values, ends, strict=True)
    ]


def describe_jumps(jumps: FloatArray, bounds: Bounds) -> list[str]:
    """For each channel."""
    return _show_each("jump", jumps, "+.3g", bounds)


def describe_ratios(ratios: FloatArray, bounds: Bounds) -> list[str]:
    return _show_each("times", ratios, ".3g", bounds)
