"""Optimal partitions by the plain dynamic programs of Bai and Perron (2003)."""

from functools import cache
from itertools import combinations

import numpy as np


def squares(y, design):
    """The residual sum of squares of least squares."""
    return np.sum((y - design @ np.linalg.lstsq(design, y, rcond=None)[0]) ** 2)


def best_changes(y, design, count, shortest):
    """Each segment has its own coefficients of the design."""

    @cache
    def cost(start, end):
        return squares(y[start:end], design[start:end])

    @cache
    def best(end, changes):
        if changes == 0:
            return cost(0, end), ()
        starts = range(changes * shortest, end - shortest + 1)
        return min(
            (best(k, changes - 1)[0] + cost(k, end), (*best(k, changes - 1)[1], k)) for k in starts
        )

    return list(best(len(y), count)[1])


def joined_design(n, bends):
    t = np.arange(n)
    return np.column_stack([np.ones(n), t, *(np.maximum(t - k, 0) for k in bends)])


def best_bends(y, count, shortest):
    """By trying all."""
    n = len(y)
    allowed = (
        bends
        for bends in combinations(range(shortest, n - shortest + 1), count)
        if np.all(np.diff(bends) >= shortest)
    )
    return list(min(allowed, key=lambda bends: squares(y, joined_design(n, bends))))


def pieces(y, penalty, shortest=3):
    """The changes between levels and lines, where a slope costs half a piece."""
    best = {0: (0, ())}
    for end in range(shortest, len(y) + 1):

        def cost(start, end=end):
            line = joined_design(end - start, [])
            own = y[start:end]
            return penalty + min(squares(own, line[:, :1]), squares(own, line) + penalty / 2)

        starts = [k for k in best if end - k >= shortest]
        best[end] = min((best[k][0] + cost(k), (*best[k][1], k)) for k in starts)
    return list(best[len(y)][1][1:])


def outline(y):
    """For a wandering series of up to 400 values, in which nothing was fitted but a level."""
    n, y = len(y), (y - y.mean()) / y.std()
    line = joined_design(n, [])
    moves = np.diff(y - line @ np.linalg.lstsq(line, y, rcond=None)[0])
    by_chance, left = 2 * np.log(n) * np.sum(moves**2) / n, 0
    for _ in range(3):
        penalty = max(by_chance, n / 200, left / 5)
        changes, left = pieces(y, penalty), 0
        for own in np.split(y, changes):
            level, sloped = (squares(own, joined_design(len(own), [])[:, :j]) for j in (1, 2))
            left += sloped if level - sloped > penalty / 2 else level
    return changes
