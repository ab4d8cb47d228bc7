"""Least squares with a whole design matrix: Chow statistics, backgrounds and lines."""

import numpy as np

from .resampling import burg


def residuals(y, *columns):
    design = np.column_stack(columns)
    return y - design @ np.linalg.lstsq(design, y, rcond=None)[0]


def squares(y, *columns):
    return np.sum(residuals(y, *columns) ** 2)


def waves(times, period):
    angles = 2 * np.pi * np.outer(times, np.arange(1, int(period / 2) + 1)) / period
    columns = np.hstack([np.cos(angles), np.sin(angles)])
    return columns[:, np.abs(columns).max(axis=0) > 1e-9]


def whiten(values, polynomial):
    """Along axis 0, without the rows that only start the filter."""
    return np.apply_along_axis(np.convolve, 0, values, polynomial, "valid")


def gain_of_split(y, design, k):
    return squares(y, design) - squares(y[:k], design[:k]) - squares(y[k:], design[k:])


def chow_path(y, design, trim, order=0):
    """Andrews (1993), at the locations from floor(trim n) on; with an order, on the innovations."""
    n, first = len(y), int(trim * len(y) + 1e-9)
    polynomial, level = [1, -1], np.ptp(design, axis=0) == 0
    for _ in range(3):  # Cochrane and Orcutt (1949), from the differences and with a free level.
        free = np.column_stack(
            [whiten(design[:, ~level], polynomial), whiten(0 * y, polynomial) + 1]
        )
        slopes = np.linalg.lstsq(free, whiten(y, polynomial), rcond=None)[0][:-1]
        noise = y - design[:, ~level] @ slopes
        polynomial = burg(noise - noise.mean() * level.any(), order)
    y, design = whiten(y, polynomial), whiten(design, polynomial)
    gains = np.array([gain_of_split(y, design, k - order) for k in range(first, n - first + 1)])
    return gains / (squares(y, design) - gains) * (len(y) - 2 * design.shape[1])


def line_columns(times, changes):
    """For pairs of a location and a kind: the line, and then the columns of each change."""
    parts = [np.column_stack([np.ones(len(times)), times])]
    for k, kind in changes:
        step = np.arange(len(times)) >= k
        both = np.column_stack([step, step * (times - times[k])])
        parts.append(both[:, {"jump": [0], "bend": [1], "both": [0, 1]}[kind]])
    return parts
