"""Series without a change in the mean, of kinds that users bring. Each takes a generator."""

from collections.abc import Callable

import numpy as np
from scipy.signal import lfilter

Noise = Callable[[np.random.Generator], np.ndarray]

_T = np.arange(200)


def ar1(rng: np.random.Generator, coefficient: float = 0.5, n: int = 200) -> np.ndarray:
    return lfilter([1], [1, -coefficient], rng.normal(size=n + 300))[300:]


def two_modes(rng: np.random.Generator, n: int = 200, slow: float = 0.3) -> np.ndarray:
    """Timings of a benchmark that takes a slow path now and then."""
    return 100 + rng.normal(size=n) + 20 * (rng.random(n) < slow)


def _rate(rng: np.random.Generator, visitors: np.ndarray) -> np.ndarray:
    return rng.binomial(visitors, 0.05) / visitors


# The defaults were tuned with these in view.
TUNED: dict[str, Noise] = {
    "two-modes": two_modes,
    "two-modes-1000": lambda rng: two_modes(rng, 1000),
    "lognormal-1000": lambda rng: rng.lognormal(size=1000),
    "cauchy-1000": lambda rng: rng.standard_cauchy(1000),
    "rounded": lambda rng: np.round(0.3 * ar1(rng)),
    "louder-late": lambda rng: ar1(rng) * np.where(_T < 160, 1, 3),
    "louder-early": lambda rng: ar1(rng) * np.where(_T < 40, 3, 1),
    "growing": lambda rng: ar1(rng) * np.exp(_T / 100),
    "conversions": lambda rng: _rate(rng, np.repeat([300, 3000], [40, 160])),
    "rare-mode": lambda rng: two_modes(rng, 400, 0.05),
    "loud-middle": lambda rng: ar1(rng, 0.3) * np.where(np.abs(_T - 100) < 25, 4, 1),
}

# These played no part in choosing the defaults.
HELD_OUT: dict[str, Noise] = {
    "three-modes": lambda rng: (
        rng.normal(size=300) + rng.choice([0, 10, 35], 300, p=[0.7, 0.2, 0.1])
    ),
    "many-zeros": lambda rng: rng.exponential(size=365) * (rng.random(365) < 0.15),
    "rare-counts": lambda rng: rng.poisson(0.1, 500) * 1.0,
    "fading": lambda rng: ar1(rng, 0.6, 400) * np.exp(-np.arange(400) / 150),
    "pulsing": lambda rng: ar1(rng, 0.4, 600) * (1.2 + np.sin(np.arange(600) / 30)),
    "skewed-ar": lambda rng: lfilter([1], [1, -0.5], rng.exponential(size=500))[200:],
    "glitches": lambda rng: ar1(rng, 0.5, 500) + 100 * (rng.random(500) < 0.02),
}
