"""The scan at many bandwidths, which `segment` applies to independent values."""

import numpy as np


def default_bandwidths(n):
    widths = [5]
    while 2 * (widths[-1] + widths[-1] // 2) <= n:
        widths.append(widths[-1] + widths[-1] // 2)
    return widths


def grid(n, widths):
    """The start, the middle and the end of each contrast, as three arrays."""
    contrasts = []
    for g in widths:
        contrasts += [(k - g, k, k + g) for k in range(g, n - g + 1, max(g // 3, 1))]
        for k in (g >> halvings for halvings in range(1, 20)):
            if k >= max(3, g // 8):
                contrasts += [(0, k, k + g), (n - k - g, n - k, n)]
    return np.transpose(contrasts)


def scale_penalty(n, start, k, end):
    """Dümbgen and Spokoiny (2001)."""
    return np.sqrt(2 * np.log(n * (1 / (k - start) + 1 / (end - k)) / 2))


def independent_scores(x, contrasts):
    start, k, end = contrasts
    x = np.clip(x - x.mean(), -2.5 * x.std(), 2.5 * x.std())
    sums = np.append(0, np.cumsum(x))
    jump = (sums[end] - sums[k]) / (end - k) - (sums[k] - sums[start]) / (k - start)
    variance = np.mean(np.diff(x) ** 2) / 2 * (1 / (k - start) + 1 / (end - k))
    return abs(jump) / np.sqrt(variance) - scale_penalty(len(x), start, k, end)
