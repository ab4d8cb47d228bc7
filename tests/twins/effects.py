"""Generalised least squares and the errors of effects, with dense matrices."""

import numpy as np
from scipy import linalg, optimize, stats


def reflections_of(x, highest):
    """Burg's, and for each order the mean square of the forward and backward errors."""
    forward, backward, reflections, variances = x, x, [], []
    for _ in range(highest):
        forward, backward = forward[1:], backward[:-1]
        k = 2 * forward @ backward / (forward @ forward + backward @ backward)
        forward, backward = forward - k * backward, backward - k * forward
        reflections.append(k)
        variances.append(np.mean(forward**2 + backward**2) / 2)
    return reflections, np.array(variances)


def coefficients_of(reflections):
    ar = np.zeros(0)
    for k in reflections:
        ar = np.append(ar - k * ar[::-1], k)
    return ar


def covariances(ar, count):
    """Of an autoregression whose innovations have the variance 1."""
    companion = np.vstack([ar, np.eye(len(ar))[:-1]])
    state = linalg.solve_discrete_lyapunov(companion, np.diag(np.arange(len(ar)) == 0) * 1.0)
    return np.array([(np.linalg.matrix_power(companion, h) @ state)[0, 0] for h in range(count)])


def restore_levels(ar, levels, n):
    """Each fitted level took about tau^2 / n from every autocovariance."""
    lifted = covariances(ar, len(ar) + 1) + levels / n / (1 - ar.sum()) ** 2
    return linalg.solve_toeplitz(lifted[:-1], lifted[1:])


def noise_of_intervention(y, design, order):
    residuals = y - design @ np.linalg.lstsq(design, y, rcond=None)[0]
    ar = coefficients_of(reflections_of(residuals, order)[0])
    return restore_levels(ar, 2 * design.shape[1], len(y))


def selection_bias(size, threshold, level=0.95):
    """How much lower than usual the limit for a normal mean lies, given that |z| > threshold."""
    tail, usual = (1 - level) / 2, stats.norm.ppf((1 + level) / 2)
    mean = optimize.brentq(
        lambda m: stats.truncnorm.sf(size, threshold - m, np.inf, loc=m) - tail, -30, size
    )
    return min(size - mean, threshold) - usual
