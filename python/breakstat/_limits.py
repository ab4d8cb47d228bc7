"""Null distributions that are known, or simulated once, before the data are seen."""

import functools
import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ._backend import core
from ._types import Columns, FloatArray


@dataclass(frozen=True)
class ClosedForm:
    name: str
    parameters: tuple[float, ...] = ()

    def tail(self, statistics: FloatArray, threads: int = 1) -> FloatArray:
        return core.limit_tail(self.name, self.parameters, statistics)

    def critical_value(self, alpha: float) -> float:
        return core.limit_critical_value(self.name, self.parameters, alpha)


@dataclass(frozen=True)
class Bridge:
    """A functional of Brownian bridges, as in the core's `BridgeFunctional`."""

    times: tuple[float, ...]
    weights: tuple[float, ...]
    sum: bool
    dimensions: int = 1
    epidemic: bool = False

    @property
    def draws(self) -> int:
        return max(50_000 // self.dimensions, 10_000) - 1

    def sorted_sample(self, threads: int = 1) -> FloatArray:
        cell = _cache_cell(self)
        if not cell:
            cell.append(core.simulate_bridge(self, threads))
        return cell[0]

    def tail(self, statistics: FloatArray, threads: int = 1) -> FloatArray:
        below = np.searchsorted(self.sorted_sample(threads), statistics)
        return (1 + self.draws - below) / (1 + self.draws)

    def critical_value(self, alpha: float) -> float:
        return core.upper_quantile(self.sorted_sample(), alpha)


@functools.lru_cache(maxsize=64)
def _cache_cell(limit: Bridge) -> list[FloatArray]:
    return []


@dataclass(frozen=True)
class Squared:
    root: ClosedForm | Bridge

    def tail(self, statistics: FloatArray, threads: int = 1) -> FloatArray:
        return self.root.tail(np.sqrt(statistics), threads)

    def critical_value(self, alpha: float) -> float:
        return self.root.critical_value(alpha) ** 2


Limit: TypeAlias = ClosedForm | Bridge | Squared


def apply_limit(columns: Columns, limit: Limit | None, threads: int) -> Columns:
    """Fill in the p-values, unless the core has found them by resampling."""
    if limit is not None:
        columns["pvalue"] = limit.tail(columns["statistic"], threads)
    return columns


def darling_erdos(n: int, dimensions: int = 1) -> ClosedForm:
    return ClosedForm("gumbel", core.darling_erdos(n, dimensions))


def bridge_times(low: float, high: float, points: int, even: bool = False) -> FloatArray:
    """Times from `low` to `high`. Unless `even`, they crowd to 0 and 1, where weights are steep."""
    low, high = np.clip([low, high], 1e-6, 1 - 1e-6)
    if even:
        return np.linspace(low, high, points)
    logits = np.linspace(math.log(low / (1 - low)), math.log(high / (1 - high)), points)
    return np.asarray(1 / (1 + np.exp(-logits)), dtype=np.float64)
