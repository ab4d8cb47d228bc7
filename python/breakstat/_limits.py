"""Null distributions that are known, or simulated once, before the data are seen."""

import functools
import math
from typing import NamedTuple

import numpy as np

from ._backend import core
from ._types import Columns, FloatArray


class Limit(NamedTuple):
    law: str
    scale: float = 1.0
    shift: float = 0.0
    times: tuple[float, ...] = ()
    """With the next four, a functional of Brownian bridges as in the core's `BridgeFunctional`."""
    weights: tuple[float, ...] = ()
    sum: bool = False
    dimensions: int = 1
    epidemic: bool = False
    squared: bool = False

    @property
    def parameters(self) -> tuple[float, float]:
        return self.scale, self.shift

    @property
    def draws(self) -> int:
        return max(50_000 // self.dimensions, 10_000) - 1

    def sorted_sample(self, threads: int = 1) -> FloatArray:
        cell = _cache_cell(self)
        if not cell:
            cell.append(core.simulate_bridge(self, threads))
        return cell[0]

    def tail(self, statistics: FloatArray, threads: int = 1) -> FloatArray:
        values = np.sqrt(statistics) if self.squared else statistics
        if self.law != "bridge":
            return core.limit_tail(self.law, self.parameters, values)
        below = np.searchsorted(self.sorted_sample(threads), values)
        return (1 + self.draws - below) / (1 + self.draws)

    def critical_value(self, alpha: float) -> float:
        if self.law == "bridge":
            value = core.upper_quantile(self.sorted_sample(), alpha)
        else:
            value = core.limit_critical_value(self.law, self.parameters, alpha)
        return value**2 if self.squared else value


@functools.lru_cache(maxsize=64)
def _cache_cell(limit: Limit) -> list[FloatArray]:
    return []


def apply_limit(columns: Columns, limit: Limit | None, threads: int) -> Columns:
    """Fill in the p-values, unless the core has found them by resampling."""
    if limit is not None:
        columns["pvalue"] = limit.tail(columns["statistic"], threads)
    return columns


def darling_erdos(n: int, dimensions: int = 1) -> Limit:
    return Limit("gumbel", *core.darling_erdos(n, dimensions))


def bridge_times(low: float, high: float, points: int, even: bool = False) -> FloatArray:
    """Times from `low` to `high`. Unless `even`, they crowd to 0 and 1, where weights are steep."""
    low, high = np.clip([low, high], 1e-6, 1 - 1e-6)
    if even:
        return np.linspace(low, high, points)
    logits = np.linspace(math.log(low / (1 - low)), math.log(high / (1 - high)), points)
    return np.asarray(1 / (1 + np.exp(-logits)), dtype=np.float64)
