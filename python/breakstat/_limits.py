"""Null distributions that are known, or simulated once, before the data are seen."""

import functools
import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ._backend import core
from ._types import FloatArray


def upper_quantile(sample: FloatArray, alpha: float) -> float:
    """The value that a statistic must exceed for (1 + exceedances) / (1 + size) <= alpha."""
    allowed = math.floor(alpha * (sample.size + 1) + 1e-9)
    if allowed < 1:
        return math.inf
    position = max(sample.size - allowed, 0)
    return float(np.partition(sample, position)[position])


@dataclass(frozen=True)
class ClosedForm:
    name: str
    parameters: tuple[float, ...] = ()

    def tail(self, statistics: FloatArray) -> FloatArray:
        return core.limit_tail(self.name, self.parameters, statistics)

    def critical_value(self, alpha: float) -> float:
        return core.limit_critical_value(self.name, self.parameters, alpha)


@dataclass(frozen=True, eq=False)
class Simulated:
    sorted_sample: FloatArray

    def tail(self, statistics: FloatArray) -> FloatArray:
        size = self.sorted_sample.size
        return (1 + size - np.searchsorted(self.sorted_sample, statistics)) / (1 + size)

    def critical_value(self, alpha: float) -> float:
        return upper_quantile(self.sorted_sample, alpha)


Limit: TypeAlias = ClosedForm | Simulated


def darling_erdos(n: int, dimensions: int = 1) -> ClosedForm:
    return ClosedForm("gumbel", core.darling_erdos(n, dimensions))


def bridge_times(low: float, high: float, points: int) -> FloatArray:
    """Times from `low` to `high` that crowd towards 0 and 1, where weights change fastest."""
    low, high = np.clip([low, high], 1e-6, 1 - 1e-6)
    logits = np.linspace(math.log(low / (1 - low)), math.log(high / (1 - high)), points)
    return np.asarray(1 / (1 + np.exp(-logits)), dtype=np.float64)


@dataclass(frozen=True)
class BridgeLimit:
    """A functional of Brownian bridges. The arrays are bytes so that it can key the cache."""

    times: bytes
    weights: bytes
    dimensions: int
    sum: bool
    draws: int

    def simulate(self, threads: int) -> Simulated:
        cell = _cache_cell(self)
        if not cell:
            times, weights = np.frombuffer(self.times), np.frombuffer(self.weights)
            sample = core.simulate_bridge(
                times, weights, self.dimensions, self.sum, self.draws, threads
            )
            cell.append(Simulated(sample))
        return cell[0]


@functools.lru_cache(maxsize=64)
def _cache_cell(limit: BridgeLimit) -> list[Simulated]:
    return []


def realise(limit: ClosedForm | BridgeLimit, threads: int = 1) -> Limit:
    return limit.simulate(threads) if isinstance(limit, BridgeLimit) else limit
