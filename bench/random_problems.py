"""Problems whose length, changes, memory and kind of noise are all drawn.

No rule that mends one series can move these scores, so judge a change to the search here first.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter
from scipy.stats import loguniform

import breakstat as bs

from .estimate import SEED
from .report import percent, write_table

COUNT = 400
FAIR, PLAIN = (6,), (12, 24, 48)  # Clarities: a jump over its standard error.
_SHORTEST = 8

Rng = np.random.Generator


class Layout(NamedTuple):
    """The lengths of the segments, and the clarity of their changes."""

    lengths: np.ndarray
    clarity: float

    @classmethod
    def draw(cls, rng: Rng, clarity: float) -> "Layout":
        n = int(loguniform.rvs(40, 2000, random_state=rng))
        segments = 1 + int(loguniform.rvs(1, n / (2 * _SHORTEST), random_state=rng))
        spare = rng.multinomial(n - _SHORTEST * segments, rng.dirichlet([2] * segments))
        return cls(_SHORTEST + spare, clarity)

    @property
    def n(self) -> int:
        return self.lengths.sum()

    def mean(self, rng: Rng, deviations: float | np.ndarray) -> np.ndarray:
        """Given the long-run deviations of the noise. Three jumps in four head back towards 0."""
        variances = deviations**2 / self.lengths
        levels = np.zeros(len(self.lengths))
        for j in range(1, len(levels)):
            size = self.clarity * rng.uniform(1, 1.5) * np.sqrt(variances[j - 1 : j + 1].sum())
            homeward = 1 if levels[j - 1] < 0 else -1
            levels[j] = levels[j - 1] + size * rng.choice([homeward, -homeward], p=[0.75, 0.25])
        return levels.repeat(self.lengths)

    def f1(self, found: np.ndarray) -> float:
        """A change is found within a quarter of the shorter segment beside it, or within 2."""
        reach = np.fmax(np.fmin(self.lengths[1:], self.lengths[:-1]) / 4, 2)
        is_near = abs(found[:, None] - self.lengths.cumsum()[:-1]) <= reach
        return 2 * is_near.any(axis=0).sum() / sum(is_near.shape)


def _arma(rng: Rng, shocks: Callable[..., np.ndarray], n: int) -> tuple[np.ndarray, float]:
    """White or ARMA(1, 1) noise, with its long-run deviation."""
    ar, ma = rng.integers(2) * rng.uniform([-0.3, -0.2], [0.8, 0.5])
    return lfilter([1, ma], [1, -ar], shocks(size=n + 200))[-n:], (1 + ma) / (1 - ar)


def _additive(rng: Rng, layout: Layout, shocks: Callable[..., np.ndarray]) -> np.ndarray:
    noise, deviation = _arma(rng, shocks, layout.n)
    return layout.mean(rng, deviation) + noise


def _two_modes(rng: Rng, layout: Layout) -> np.ndarray:
    slow, gap = rng.uniform(0.05, 0.4), 10
    mean = layout.mean(rng, np.hypot(1, gap * np.sqrt(slow * (1 - slow))))
    return rng.normal(mean + gap * rng.binomial(1, slow, layout.n))


def _uneven(rng: Rng, layout: Layout) -> np.ndarray:
    noise, deviation = _arma(rng, rng.normal, layout.n)
    spreads = loguniform.rvs(1 / 3, 3, size=len(layout.lengths), random_state=rng)
    return layout.mean(rng, deviation * spreads) + noise * spreads.repeat(layout.lengths)


def _proportional(rng: Rng, layout: Layout) -> np.ndarray:
    noise, deviation = _arma(rng, rng.normal, layout.n)
    logs = layout.mean(rng, deviation) + noise
    return np.exp(logs / max(noise.std() / rng.uniform(0.2, 0.8), np.ptp(logs) / 12))


def _counts(rng: Rng, layout: Layout) -> np.ndarray:
    roots = layout.mean(rng, 0.5)  # The root of a count has about this deviation.
    return rng.poisson(np.square(roots - roots.min() + loguniform.rvs(0.3, 5, random_state=rng)))


KINDS: dict[str, Callable[[Rng, Layout], np.ndarray]] = {
    "Normal": lambda rng, layout: _additive(rng, layout, rng.normal),
    "Heavy-tailed": lambda rng, layout: _additive(
        rng, layout, lambda size: rng.standard_t(3, size) / np.sqrt(3)
    ),
    "Skewed": lambda rng, layout: _additive(
        rng, layout, lambda size: rng.exponential(size=size) - 1
    ),
    "Two modes": _two_modes,
    "Uneven": _uneven,
    "Proportional": _proportional,
    "Counts": _counts,
}


def _solve(kind: str, clarities: tuple[int, ...], count: int) -> Iterator[tuple[bool, float]]:
    """For each problem, whether any change is reported, and the F1 score."""
    for clarity in clarities:
        rng = np.random.default_rng([SEED, list(KINDS).index(kind), clarity])
        for _ in range(count):
            layout = Layout.draw(rng, clarity)
            x = KINDS[kind](rng, layout)
            found = bs.segment(x, n_resamples=199, confidence_level=None, rng=rng).locations
            yield len(found) > 0, layout.f1(found)


def score(kind: str, count: int = COUNT) -> list[float]:
    """False alarms; then the silent share and the mean F1, for fair and for plain changes."""
    figures = [np.mean([alarm for alarm, _ in _solve(kind, (0,), 3 * count)])]
    for clarities in (FAIR, PLAIN):
        found, f1 = np.mean(list(_solve(kind, clarities, count)), axis=0)
        figures += [1 - found, f1]
    return figures


def main() -> None:
    scores = {kind: score(kind) for kind in KINDS}
    scores["Mean"] = np.mean(list(scores.values()), axis=0)
    header = ["Noise", "False alarms", "Silent, 6", "F1, 6", "Silent, 12 to 48", "F1, 12 to 48"]
    write_table("segment-random", header, [[k, *map(percent, row)] for k, row in scores.items()])
