"""The noise panel on which the defaults are judged, and the five test signals."""

import numpy as np
from scipy.signal import lfilter

BURN_IN = 300

# Autoregressive and moving-average coefficients.
PANEL = {
    "iid": ((), ()),
    "ar-0.5": ((-0.5,), ()),
    "ar0.5": ((0.5,), ()),
    "ar0.8": ((0.8,), ()),
    "ar0.9": ((0.9,), ()),
    "ma0.8": ((), (0.8,)),
    "ma-0.5": ((), (-0.5,)),
    "arma": ((0.8,), (-0.4,)),
    "ar2": ((1.0, -0.5), ()),
    "t3": ((0.5,), ()),
    "garch": ((), ()),
}

# Fryzlewicz (2014): segment lengths, means and the standard deviation of the noise.
SIGNALS = {
    "blocks": (
        [204, 62, 41, 164, 40, 308, 82, 430, 225, 41, 61, 390],
        [0, 14.64, -3.66, 7.32, -7.32, 10.98, -4.39, 3.29, 19.03, 7.68, 15.37, 0],
        10,
    ),
    "fms": ([138, 87, 17, 57, 9, 24, 165], [-0.18, 0.08, 1.07, -0.53, 0.16, -0.69, -0.16], 0.3),
    "mix": (
        np.repeat(np.arange(10, 80, 10), 2),
        np.repeat(np.arange(7, 0, -1), 2) * np.tile([1, -1], 7),
        4,
    ),
    "teeth10": ([10] * 14, [0, 1] * 7, 0.4),
    "stairs10": ([10] * 15, np.arange(1, 16), 0.3),
}


def arma(innovations, ar=(), ma=()):
    """Filter along axis 0, and drop the burn-in."""
    return lfilter([1, *ma], [1, *(-a for a in ar)], innovations, axis=0)[BURN_IN:]


def ar1(rho, n, count, rng):
    return arma(rng.normal(size=(BURN_IN + n, count)), [rho])


def panel_noise(name, n, count, rng):
    shape = (BURN_IN + n, count)
    innovations = rng.standard_t(3, shape) / np.sqrt(3) if name == "t3" else rng.normal(size=shape)
    if name == "garch":
        variance = np.ones(count)
        for row in innovations:
            row *= np.sqrt(variance)
            variance = 0.05 + 0.1 * row**2 + 0.85 * variance
    return arma(innovations, *PANEL[name])


def long_run_deviation(name):
    ar, ma = PANEL[name]
    return abs((1 + sum(ma)) / (1 - sum(ar)))


def events(rate, n, count, rng, stay=0.0):
    """Zeros and ones. With the chance `stay`, a value repeats the one before."""
    x = (rng.random((n, count)) < rate).astype(float)
    for t in range(1, n):
        x[t] = np.where(rng.random(count) < stay, x[t - 1], x[t])
    return x


SPARSE = {
    "poisson": lambda rate, n, count, rng: rng.poisson(rate, (n, count)).astype(float),
    "bernoulli": events,
    "runs": lambda rate, n, count, rng: events(rate, n, count, rng, stay=0.3),
    "amounts": lambda rate, n, count, rng: (
        events(rate, n, count, rng) * rng.lognormal(size=(n, count))
    ),
}


def step(n, location, jump):
    """A column to add to a table of series."""
    return jump * (np.arange(n) >= location)[:, None]


def signal(name, count, rng):
    """Noisy copies of a test signal, and its changes."""
    lengths, means, deviation = SIGNALS[name]
    level = np.repeat(means, lengths)[:, None]
    return level + deviation * rng.normal(size=(len(level), count)), np.cumsum(lengths)[:-1]
