"""Muhsal (2013), chapters 2 and 3, with the corrections in docs/autoregression_test.md."""

import numpy as np
from scipy import linalg

from .cusum import lag_window
from .noise import BURN_IN, arma

# Section 3.3 and 3.4 without a change: autoregressive and moving-average coefficients.
MODELS = {
    "AR4": ((-0.1, 0.1, 0, 0, -0.1, -0.1), ()),
    "AR5": ((0.5, -0.2, 0.1), ()),
    "AR6": ((0.2, 0.1, 0.3, 0, 0, -0.2), ()),
    "AR8": ((0.5, -0.2, 0.1, 0, 0, 0.2), ()),
    "ARMAZ5": ((0.5, -0.2, 0.1, 0, 0, 0.2), (0.4, -0.3)),
}
SETTING = {"order": 6, "tested_lags": 2, "search": (250, 490), "weight": lambda t: (1 - t) ** -0.25}


def simulate(name, count, rng):
    """Of shape (512, channels, count)."""
    errors = rng.normal(size=(BURN_IN + 512, 12 if name in ("AR8", "ARMAZ5") else 1, count))
    if name == "TAR1":
        for t in range(2, len(errors)):
            low = errors[t - 1] <= 0
            errors[t] += np.where(
                low, -0.1 * errors[t - 1], -0.2 * errors[t - 1] + 0.1 * errors[t - 2]
            )
        return errors[BURN_IN:]
    common = rng.normal(0, np.sqrt(0.3 * (name == "ARMAZ5")), (len(errors), 1, count))
    return arma(errors, *MODELS[name]) + arma(common, MODELS[name][0])


def design(y, order):
    y = y - y.mean()
    return np.column_stack([y[order - lag : len(y) - lag] for lag in range(1, order + 1)]), y[
        order:
    ]


def residuals(past, target, cuts=()):
    parts = zip(np.split(past, cuts), np.split(target, cuts), strict=True)
    return np.concatenate([b - a @ np.linalg.lstsq(a, b, rcond=None)[0] for a, b in parts])


def flat_top_covariance(scores):
    n = len(scores)
    centred = scores - scores.mean(axis=0)
    gamma = np.array([centred[: n - h].T @ centred[h:] / n for h in range(n)])
    deviations = np.sqrt(np.diag(gamma[0]))
    small = np.abs(gamma / np.outer(deviations, deviations)) < 1.4 * np.sqrt(np.log10(n) / n)
    most = int(np.sqrt(n))
    quiet = np.array([small[b + 1 : b + 4].all(axis=0) | (b == most) for b in range(1, most + 1)])
    lags = 2 * (1 + quiet.argmax(axis=0).max())
    terms = [lag_window("flat-top", h / lags) * (gamma[h] + gamma[h].T) for h in range(1, lags)]
    values, vectors = linalg.eigh(gamma[0] + sum(terms), gamma[0])
    return gamma[0] @ (vectors * np.maximum(values, 1 / np.log(n))) @ vectors.T @ gamma[0]


def table(sums, matrices, window, weight, epidemic):
    """The quadratic form over the window: a vector, or for an epidemic all pairs."""
    n = len(sums)
    z, h = sums[window - 1], linalg.block_diag(*map(np.linalg.inv, matrices))
    if epidemic:
        gaps = z[None] - z[:, None]
        return np.triu(np.einsum("ijk,kl,ijl->ij", gaps, h, gaps, optimize=True)) / n
    return weight(window / n) ** 2 * np.einsum("ik,kl,il->i", z, h, z) / n


def condense(values, n, statistic):
    return values.max() if statistic == "max" else values.sum() / n**values.ndim


class Test:
    __test__ = False

    def __init__(
        self, x, order, tested_lags, alternative, statistic, covariance, baseline, search, weight
    ):
        self.n = n = len(x) - order
        self.statistic, self.covariance = statistic, covariance
        epidemic = alternative == "epidemic"
        low, high = search or (order + 1, len(x) - 1 + epidemic)
        window = np.arange(low, high + 1) - order
        self.table = lambda *a: table(*a, window, weight or np.ones_like, epidemic)
        fits = [design(y, order) for y in x.T]
        tested = [past[:, :tested_lags] for past, _ in fits]
        sums = np.cumsum(
            np.hstack([a * residuals(*f)[:, None] for a, f in zip(tested, fits, strict=True)]), 0
        )

        def locate(values):
            return window[np.array(np.unravel_index(np.argmax(values), values.shape))]

        rows, cuts = (baseline or len(x)) - order, []
        if baseline is None:
            errors = [residuals(*f) for f in fits]
            unsplit = [
                a.T @ a * np.mean(e**2)
                if covariance == "parametric"
                else flat_top_covariance(a * e[:, None])
                for a, e in zip(tested, errors, strict=True)
            ]
            for cut in locate(self.table(sums, unsplit)):
                if max([0, *cuts]) + 3 * order < cut < n - 3 * order:
                    cuts.append(cut)
        inside = np.searchsorted(cuts, np.arange(rows), "right") == 1
        self.pairs = [
            (a[:rows], residuals(past[:rows], target[:rows], cuts))
            for a, (past, target) in zip(tested, fits, strict=True)
        ]
        matrices = []
        for a, errors in self.pairs:
            moments = [a[part].T @ a[part] / part.sum() for part in (inside, ~inside) if part.any()]
            parametric = np.mean(moments, axis=0) * np.mean(errors**2)
            matrices.append(
                parametric
                if covariance == "parametric"
                else flat_top_covariance(a * errors[:, None])
            )
        self.values = self.table(sums, matrices)
        self.value = condense(self.values, n, statistic)
        self.locations = (order + locate(self.values)).tolist()

    def resampled(self, drawn, block_length):
        """Steps (3) and (4) of section 3.2 for the drawn row numbers."""
        scores, matrices = [], []
        for past, errors in self.pairs:
            rows = len(errors)
            a, e = past[drawn], errors[drawn]
            scores.append(a * e[:, None])
            blocks = np.add.reduceat(scores[-1][:rows], np.arange(0, rows, block_length))
            parametric = np.mean(e[:rows] ** 2) * a[:rows].T @ a[:rows]
            matrices.append(
                (parametric if self.covariance == "parametric" else blocks.T @ blocks) / rows
            )
        scores = np.hstack(scores)
        return condense(
            self.table(np.cumsum(scores - scores.mean(0), 0), matrices), self.n, self.statistic
        )
