"""The evidence of a monitor, as the manual has it."""

import numpy as np

from .resampling import burg


def residuals(x, history, columns):
    return x - columns @ np.linalg.lstsq(columns[:history], x[:history], rcond=None)[0]


def scores(r, a, of_variance, bounds):
    """For residuals in standard deviations of the innovations."""
    p, found = len(a), []
    raw, cleaned = np.append(np.zeros(p), r), np.zeros(p + len(r))
    loudness, last, level = 1.0, 0.0, 0.0
    for t in range(p, len(raw)):
        scale = np.sqrt(max(loudness, 1))
        guesses = [a @ past[t - p : t][::-1] for past in (cleaned, raw)]
        error = min((raw[t] - guess for guess in guesses), key=abs)
        cleaned[t] = guesses[0] if abs(error) > 4 * scale else raw[t]
        if of_variance:
            distance = np.clip(error - level, -4, 4)
            level += distance / 16
            found.append(np.log1p(distance**2))
        else:
            tamed = np.clip(error, -3 * scale, 3 * scale)
            loudness, last = loudness + ((tamed - last) ** 2 / 2 - loudness) / 12, tamed
            found.append(np.clip(error / scale, -bounds[t - p], bounds[t - p]))
    return np.array(found)


def evidence(x, history, order, columns=None, of_variance=False, direction="both", line=False):
    """After each new value. `columns` are those of the mean."""
    horizon, times = len(x) - history, np.arange(len(x))
    r = residuals(x, history, np.ones((len(x), 1)) if columns is None else columns)
    polynomial = burg(r[:history], order)
    deviation = np.sqrt(np.mean(np.convolve(r[:history], polynomial, "valid") ** 2))
    offsets = times - times[:history].mean()
    leverage = 1 / history + line * offsets**2 / np.sum(offsets[:history] ** 2)
    bounds = 2.25 + 6 * np.maximum(np.sqrt(leverage) - np.sqrt(leverage[history - 1]), 0)
    z = scores(r / deviation, -polynomial[1:], of_variance, bounds)
    z = (z - z[order:history].mean()) / z[order:history].std()
    past, new = z[order:history], z[history:]

    lags = np.arange(1, min(16, len(past) // 4) + 1)
    correlations = np.array([past[lag:] @ past[:-lag] / len(past) for lag in lags])
    rho = of_variance * max(6 * (1 - 0.85**2) * 0.85 ** (lags - 1) @ correlations, 0)

    best = np.full(horizon, -np.sqrt(2 * np.log(horizon / 4)))
    for base in 4 * 2 ** np.arange(20):
        for width in [w for w in (base, base * 3 // 2) if w <= horizon]:
            gaps = np.abs(np.subtract.outer(np.arange(width), np.arange(width)))
            own = np.where(gaps == 0, 1, rho * 0.95**gaps).sum()
            stride = max(base // 8, 1)
            for count in range(width, horizon + 1):
                end = count // stride * stride
                total = new[end - width : end].sum()
                moved = {"both": abs(total), "up": max(total, 0), "down": max(-total, 0)}[direction]
                size = moved / np.sqrt(
                    own + (1 + 38 * rho) * width**2 * leverage[history + end - 1]
                )
                best[count - 1] = max(best[count - 1], size - np.sqrt(2 * np.log(horizon / width)))
    return best
