"""El Ktaibi and Ivanoff (2019), section 4, by the full table."""

import numpy as np


def process(x, points, step=1):
    """V(point, k / n) for k = step, 2 step, ..., n, in rows."""
    n = len(x)
    counts = np.cumsum(x[:, None] <= points, axis=0)[step - 1 :: step]
    return (counts - np.arange(step, n + 1, step)[:, None] / n * counts[-1]) / np.sqrt(n)


def path(x, statistic, original=None, step=1):
    values = process(x, x if original is None else original, step)
    return np.abs(values).max(axis=1) if statistic == "ks" else np.mean(values**2, axis=1)


def statistic(x, name, original=None, step=1):
    values = path(x, name, original, step)
    return values.max() if name == "ks" else values.mean()
