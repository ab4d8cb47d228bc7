"""Each function draws one resample."""

from functools import lru_cache

import numpy as np
from scipy.signal import lfilter

from .cusum import autocovariance, yule_walker


def blocks(x, rng, length, circular=True, overlapping=True):
    n = len(x)
    starts = np.arange(0, n if circular else n - length + 1, 1 if overlapping else length)
    drawn = rng.choice(starts, -(-n // length))
    return x[(drawn[:, None] + np.arange(length)).ravel()[:n] % n]


def permuted_blocks(x, rng, length):
    parts = np.split(x, np.arange(length, len(x), length))
    return np.concatenate([parts[i] for i in rng.permutation(len(parts))])


@lru_cache(maxsize=1)
def waves(n):
    """exp(2 pi i j k / n) for j, k = 1 ... n."""
    k = np.arange(1, n + 1)
    return np.exp(2j * np.pi * (np.outer(k, k) % n) / n)


def fourier_transform(x):
    """omega(1) ... omega(n) of Kirch (2008), section 3."""
    return np.conj(waves(len(x)) @ x) / np.sqrt(len(x))


def fourier_coefficients(x, centre=True):
    """Its g(1), g(2), ..."""
    omega = fourier_transform(x)[: (len(x) - 1) // 2]
    g = np.column_stack([omega.real, omega.imag]).ravel()
    return g - centre * g.mean()


def frequency_resample(x, drawn, centre=True, middle=False):
    """X_R(1) ... X_R(n) of (3.3) and Remark 3.2, over the sigma-hat of Theorem 4.1.

    `drawn` is R, less 1.
    """
    n, g = len(x), fourier_coefficients(x, centre)
    omega = dict.fromkeys(range(1, n + 1), 0)
    for j in range(1, len(g) // 2 + 1):
        omega[j] = g[drawn[j - 1]] + 1j * g[drawn[len(g) - j]]
        omega[n - j] = np.conj(omega[j])
    if middle and n % 2 == 0:
        omega[n // 2] = fourier_transform(x)[n // 2 - 1]
    return (waves(n) @ list(omega.values())).real / np.sqrt(n * 2 * g.var())


def frequency(x, rng, replace=False):
    count = (len(x) - 1) // 2 * 2
    return frequency_resample(x, rng.choice(count, count, replace=replace))


def burg(x, order):
    """The polynomial 1 - a_1 z - ... - a_p z^p."""
    polynomial = np.ones(1)
    for _ in range(order):
        forward = np.convolve(x, polynomial, "valid")[1:]
        backward = np.convolve(x, polynomial[::-1], "valid")[:-1]
        reflection = 2 * forward @ backward / (forward @ forward + backward @ backward)
        padded = np.append(polynomial, 0)
        polynomial = padded - reflection * padded[::-1]
    return polynomial


def sieve(x, rng, order):
    polynomial = burg(x, order)
    innovations = np.convolve(x, polynomial, "valid")
    drawn = rng.choice(innovations - innovations.mean(), len(x) + 200)
    return lfilter([1], polynomial, drawn)[200:]


def whitener(x, order, levels=0):
    """The matrix that takes a series to its innovations, and the innovations that get signs.

    The fit is corrected for the number of levels that were taken out of x.
    """
    a, variance = yule_walker(x, order)
    lifted = x + np.sqrt(levels * variance / (1 - a.sum()) ** 2 / len(x))
    polynomials = [burg(lifted, lags) for lags in range(order + 1)]
    matrix = np.zeros((len(x), len(x)))
    for t, row in enumerate(matrix):
        lags = min(t, order)
        row[t - lags : t + 1] = polynomials[lags][::-1]
    return matrix, matrix @ lifted


def wild_sieve(x, signs, order, levels=0):
    """Gonçalves and Kilian (2004). Each row of signs gives a resample."""
    matrix, innovations = whitener(x, order, levels)
    return np.linalg.solve(matrix, (signs * innovations).T).T


def discount_step(x, change, order, wild=False):
    """The series that the default test fits its sieve to, as in docs/methods/cusum.md."""
    n = len(x)
    x = x - x.mean()
    polynomial = burg(x, order)

    def whiten(series):
        innovations = np.convolve(series, polynomial, "valid")
        return innovations - innovations.mean()

    errors = whiten(x)
    reach = n // 20 + 1
    nearby = range(max(change - reach, order + 1), min(change + reach, n - order - 1) + 1)
    steps = [whiten(np.arange(n) >= k) for k in nearby]
    variance = errors.var()
    if wild:
        before = np.clip(change - order, 0, len(errors))
        side = max(min(before, len(errors) - before), 25)
        shorter = errors[:side] if 2 * before < len(errors) else errors[-side:]
        variance = max(variance, autocovariance(shorter, 0) / 1.15)
    evidence = max([8, *((s @ errors) ** 2 / (s @ s) / variance for s in steps)])
    fitted = np.repeat([x[:change].mean(), x[change:].mean()], [change, n - change])
    return x - min(2 * (1 - 8 / evidence), 1) * fitted
