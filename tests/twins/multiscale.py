"""The scan of `segment` at many bandwidths."""

import numpy as np
from scipy.signal import lfilter, lfiltic

from .cusum import autocovariance, yule_walker


def default_bandwidths(n):
    widths = [5]
    while 2 * (widths[-1] + widths[-1] // 2) <= n:
        widths.append(widths[-1] + widths[-1] // 2)
    return widths


def _near_ends(n, width, outers):
    return [c for k in outers for c in [(0, k, k + width), (n - k - width, n - k, n)]]


def grid(n, widths):
    """The start, the middle and the end of each contrast, as three arrays."""
    contrasts = []
    for g in widths:
        contrasts += [(k - g, k, k + g) for k in range(g, n - g + 1, max(g // 3, 1))]
        contrasts += _near_ends(n, g, [g >> i for i in range(1, 20) if g >> i >= max(3, g // 8)])
    return np.transpose(contrasts)


def everywhere(n, widths):
    """The same at every location."""
    contrasts = []
    for g in widths:
        contrasts += [(k - g, k, k + g) for k in range(g, n - g + 1)]
        contrasts += _near_ends(n, g, range(max(3, g // 8), g))
    return np.transpose(contrasts)


def _scores(x, contrasts, covariances, energy):
    start, k, end = contrasts
    n, left, right = len(x), k - start, end - k

    def mean(values, a, b):
        sums = np.append(0, np.cumsum(values))
        return (sums[b] - sums[a]) / (b - a)

    # The variance of the sum of 0, 1, ... neighbouring values.
    spread = np.append(0, np.cumsum(2 * np.cumsum(covariances) - covariances[0]))
    shared = (spread[left + right] - spread[left] - spread[right]) / (left * right)
    variance = spread[left] / left**2 + spread[right] / right**2 - shared
    loudness = (mean(energy, start, k) * right + mean(energy, k, end) * left) / (left + right)
    around = mean(energy, np.maximum(k - 15, 0), np.minimum(k + 15, n))
    loudness = np.maximum(loudness, np.where(np.minimum(left, right) < 15, around, 0))
    size = abs(mean(x, k, end) - mean(x, start, k))
    penalty = np.sqrt(2 * np.log(n * (1 / left + 1 / right) / 2))
    return size / np.sqrt(variance * np.maximum(loudness / energy.mean(), 1)) - penalty


def independent_scores(x, contrasts):
    covariances = np.append(np.mean(np.diff(x) ** 2) / 2, np.zeros(len(x) - 1))
    return _scores(x, contrasts, covariances, np.ones(len(x)))


def autoregressive_scores(x, contrasts, order):
    x = x - x.mean()
    polynomial = np.append(1, -yule_walker(x, order)[0])
    known = [autocovariance(x, lag) for lag in range(order + 1)]
    state = lfiltic([1], polynomial, known[:0:-1])
    later, _ = lfilter([1], polynomial, np.zeros(len(x) - order - 1), zi=state)
    return _scores(x, contrasts, np.append(known, later), lfilter(polynomial, [1], x) ** 2)
