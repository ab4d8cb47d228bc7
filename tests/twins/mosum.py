"""Hušková and Slabý (2001), and Muhsal (2013), section 5.3. Arrays run over k = G ... n - G."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import stats

from .cusum import lag_window

KERNELS = {
    "uniform": lambda t: np.ones_like(t),
    "triangular": lambda t: 1 - t,
    "epanechnikov": lambda t: 1 - t**2,
    "arch": lambda t: t * (1 - t),
    "absolute": lambda t: t,
    "square": lambda t: t**2,
}


def contrast(bandwidth, kernel="uniform"):
    """The weights of (6) on 2 G neighbouring values, with length 1."""
    weights = KERNELS.get(kernel, kernel)(np.arange(1, bandwidth + 1) / bandwidth)
    return np.concatenate([-weights[::-1], weights]) / np.sqrt(2 * weights @ weights)


def differences(x, bandwidth, kernel="uniform"):
    return np.abs(sliding_window_view(x, 2 * bandwidth) @ contrast(bandwidth, kernel))


def local_variance(x, bandwidth, side="both", window="bartlett", lags=1):
    windows = sliding_window_view(x, bandwidth)
    centred = windows - windows.mean(axis=1, keepdims=True)
    estimates = centred.var(axis=1)
    for h in range(1, min(lags + 1, bandwidth)):
        products = np.sum(centred[:, h:] * centred[:, :-h], axis=1) / bandwidth
        estimates += 2 * lag_window(window, h / lags) * products
    left, right = estimates[:-bandwidth], estimates[bandwidth:]
    sides = {"left": left, "right": right, "both": (left + right) / 2}
    return {**sides, "min": np.minimum(left, right), "max": np.maximum(left, right)}[side]


def least_ratio(x, bandwidth, window, lags):
    """The floor of docs/methods/mosum.md, as a multiple of the plain variance."""
    windows = sliding_window_view(x, bandwidth)[:: -(-bandwidth // 4)]
    centred = windows - windows.mean(axis=1, keepdims=True)
    weights = {h: 2 * lag_window(window, h / lags) for h in range(1, min(lags + 1, bandwidth))}
    excess = sum(w * np.sum(centred[:, h:] * centred[:, :-h], axis=1) for h, w in weights.items())
    typical = np.median(1 + excess / np.sum(centred**2, axis=1))
    kept = max(1 - (1 + sum(weights.values())) / bandwidth, 0.5)
    return max(typical / kept, 1 / np.log(2 * bandwidth) ** 2)


def scores(x, name):
    centred = x - np.median(x)
    if name == "huber":
        return np.clip(centred / stats.median_abs_deviation(x, scale="normal"), -1.345, 1.345)
    if name == "sign":
        return np.sign(centred)
    ranks = stats.rankdata(x, "ordinal")
    untied = ranks if name == "rank" else stats.norm.ppf(ranks / (len(x) + 1))
    return np.array([untied[x == value].mean() for value in x])


def epsilon_rule(path, threshold, span):
    above = np.flatnonzero(path >= threshold)
    runs = np.split(above, np.flatnonzero(np.diff(above) > 1) + 1)
    return [run[np.argmax(path[run])] for run in runs if len(run) and run[-1] - run[0] >= span]


def eta_rule(path, threshold, reach):
    above = np.flatnonzero(path > threshold)
    return [k for k in above if path[k] == np.nanmax(path[max(k - reach, 0) : k + reach + 1])]
