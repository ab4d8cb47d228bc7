"""Kirch (2008), sections 2 and 3, and the variance estimators."""

import numpy as np
from scipy.linalg import solve_toeplitz


def partial_sums(x):
    return np.cumsum(x - x.mean())[:-1]


def path(x, variance, gamma=0.0, trim=0.0, weight=None):
    """For k = 1 ... n - 1."""
    n = len(x)
    k = np.arange(1, n)
    t = k / n
    q = 1 / weight(t) if weight else (t * (1 - t)) ** gamma
    values = np.abs(partial_sums(x)) / np.sqrt(n * variance) / q
    return np.where(np.minimum(k, n - k) >= trim * n, values, np.nan)


def statistic(x, variance, statistic="max", **weighting):
    if statistic == "range":  # Buishand (1982).
        return np.ptp([0, *partial_sums(x)]) / np.sqrt(len(x) * variance)
    values = path(x, variance, **weighting)
    return np.nanmax(values) if statistic == "max" else np.nansum(values**2) / len(x)


def first_largest(values):
    return int(np.flatnonzero(values >= np.nanmax(values) * (1 - 1e-11))[0])


def split(x, gamma=0.0):
    return 1 + first_largest(path(x, 1.0, gamma))


def residuals(x, changes):
    return np.concatenate([part - part.mean() for part in np.split(x, changes)])


def autocovariance(x, lag):
    return x[lag:] @ x[: len(x) - lag] / len(x) if lag < len(x) else 0.0


def yule_walker(x, order=None, highest=None):
    """The coefficients and the innovation variance, with the order by AIC unless it is given."""
    n = len(x)
    highest = order or highest or min(int(np.cbrt(n + 0.5)) + 1, max(n // 3, 1))
    covariances = np.array([autocovariance(x, lag) for lag in range(highest + 1)])
    fits = []
    for p in range(1, highest + 1) if order is None else [order]:
        a = solve_toeplitz(covariances[:p], covariances[1 : p + 1]) if p else np.zeros(0)
        fits.append((a, covariances[0] - a @ covariances[1 : p + 1]))
    return min(fits, key=lambda fit: n * np.log(fit[1]) + 2 * len(fit[0]))


def autoregressive_variance(x, order=None, changes=None):
    a, variance = yule_walker(residuals(x, [split(x)] if changes is None else changes), order)
    return variance / (1 - a.sum()) ** 2


def lag_window(window, t):
    if callable(window):
        return window(t)
    return np.clip(1 - t if window == "bartlett" else 2 * (1 - t), 0, 1)


def window_variance(x, window, lags, changes):
    """(2.3) in Hušková and Kirch (2008), for any window and any number of changes."""
    total = 0.0
    for part in np.split(residuals(x, changes), changes):
        terms = [lag_window(window, h / lags) * autocovariance(part, h) for h in range(1, lags)]
        total += len(part) * (autocovariance(part, 0) + 2 * sum(terms))
    return total / len(x)


def block_variance(x, length):
    return np.sum(np.add.reduceat(x - x.mean(), np.arange(0, len(x), length)) ** 2) / len(x)
