"""Scores of the noise, and the pooling of channels, as the manual has them."""

import numpy as np
from numpy.polynomial import Legendre
from scipy import stats

from . import cusum, multiscale
from .resampling import burg


def innovations(x, order):
    """The first ones come from shorter predictors, and are scaled to the variance of the rest."""
    polynomials = [burg(x, p) for p in range(order + 1)]
    shrinking = [np.sqrt(1 - polynomial[-1] ** 2) for polynomial in polynomials[1:]]
    head = [polynomials[t] @ x[t::-1] * np.prod(shrinking[t:]) for t in range(order)]
    return np.concatenate([head, np.convolve(x, polynomials[-1], "valid")])


def spread_scores(errors):
    spread = np.median(np.abs(np.diff(errors))) / stats.norm.ppf(0.75) / np.sqrt(2)
    return np.log1p((errors / spread) ** 2)


def rank_scores(x):
    u = (2 * stats.rankdata(x) - 1) / len(x) - 1
    return np.column_stack([Legendre.basis(degree)(u) for degree in range(1, 5)])


def lag_scores(x):
    """For the first order."""

    def clip(values, deviations):
        past = [0] + [np.mean(values[max(t - 14, 0) : t] ** 2) for t in range(1, len(values))]
        values = values / np.sqrt(np.maximum(past / np.mean(values**2), 1))
        bound = deviations * np.sqrt(np.mean(values**2))
        values = np.clip(values, -bound, bound)
        return values - values.mean()

    return (clip(innovations(x, 1), 2) * clip(np.append(0, x[:-1]), 1))[:, None]


def bias(residuals):
    n, count = residuals.shape
    energy = np.sum(residuals**2 / np.mean(residuals**2, axis=0), axis=1)
    length = min((1 + 2 / count) * energy.sum() ** 2 / np.sum(energy**2), n)
    return 2 * (n / length) ** 2 / length


def pool(sizes, n, usual, bias=0, bias_of_one=0):
    """From a row of sizes for each channel to one row."""
    count = len(sizes)
    ratio = np.mean(sizes**2, axis=0) / (1 + bias)
    many = np.sign(ratio - 1) * np.sqrt((ratio - 1 - np.log(ratio)) * count / (1 + (count - 1) / n))
    handicap = np.sqrt(usual**2 + 2 * np.log(count)) - usual
    one = sizes.max(axis=0) / np.sqrt(1 + bias_of_one) - handicap
    return one if count == 1 else np.maximum(one, many)


def cusum_path(x):
    """For independent values."""
    n = len(x)
    paths = np.array([2 * cusum.path(column, column.var(ddof=1)) for column in x.T])
    peaks = paths.max(axis=1, keepdims=True)
    sizes = np.sqrt(3 * n * np.log1p(peaks**2 / (3 * n)) + peaks**2 / 1000)
    residuals = np.transpose([cusum.residuals(column, [cusum.split(column)]) for column in x.T])
    return pool(paths * sizes / peaks, n, 2.8, bias(residuals), bias(residuals))


def scan(scores, bias=0):
    """For independent values."""
    n = len(scores)
    start, k, end = contrasts = multiscale.grid(n, multiscale.default_bandwidths(n))
    penalty = np.sqrt(2 * np.log(n * (1 / (k - start) + 1 / (end - k)) / 2))
    sizes = np.array([multiscale.independent_scores(own, contrasts) + penalty for own in scores.T])
    return np.max(pool(sizes, n, 4, bias) - penalty)


def weighted_path(x, sizes):
    weights = sizes / sizes.mean()
    centred = x - np.average(x, weights=weights)
    variance = np.sum(weights * centred**2) / (len(x) - 1)
    return np.abs(np.cumsum(weights * centred)[:-1]) / np.sqrt(len(x) * variance)
