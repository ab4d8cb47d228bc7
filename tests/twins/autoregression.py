"""Muhsal (2013), chapters 2 and 3, with the corrections in docs/methods/autoregression.md."""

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
    "Order 9": ((0.3, 0, 0, 0, 0, 0, 0, 0, 0.5), ()),  # Ours, for the order of section 4.2.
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


def table(sums, h, window, weight, epidemic):
    """The quadratic form over the window: a vector, or for an epidemic all pairs."""
    n = len(sums)
    z = sums[window - 1]
    if epidemic:
        gaps = z[None] - z[:, None]
        return np.triu(np.einsum("ijk,kl,ijl->ij", gaps, h, gaps, optimize=True)) / n
    return weight(window / n) ** 2 * np.einsum("ik,kl,il->i", z, h, z) / n


def condense(values, n, statistic):
    return values.max() if statistic == "max" else values.sum() / n**values.ndim


def best_order(x, highest, criterion):
    """Section 4.2, with all orders fitted to the same rows, and summed over the channels."""
    rows = len(x) - highest
    price = np.log(rows) if criterion == "bic" else 2

    def value(order):
        fits = (design(y, highest) for y in x.T)
        errors = [residuals(past[:, :order], target) for past, target in fits]
        return np.sum(rows * np.log(np.mean(np.square(errors), axis=1)) + price * order)

    return min(range(1, highest + 1), key=value)


def scores_of(past, errors):
    """`past` has the tested lags of one channel after another."""
    return past * np.repeat(errors, past.shape[1] // errors.shape[1], axis=1)


def parametric(past, errors, inside=None):
    """C-hat, in which the rows inside and outside count half each."""
    inside = np.ones(len(past), bool) if inside is None else inside
    moments = [past[part].T @ past[part] / part.sum() for part in (inside, ~inside) if part.any()]
    lags = past.shape[1] // errors.shape[1]
    return np.mean(moments, axis=0) * np.kron(
        errors.T @ errors / len(errors), np.ones((lags, lags))
    )


class Test:
    __test__ = False

    def __init__(
        self,
        x,
        order,
        tested_lags,
        alternative,
        statistic,
        covariance,
        baseline,
        search,
        weight,
        weight_matrix=None,
    ):
        self.n = n = len(x) - order
        self.statistic, self.covariance, self.weight_matrix = statistic, covariance, weight_matrix
        epidemic = alternative == "epidemic"
        low, high = search or (order + 1, len(x) - 1 + epidemic)
        window = np.arange(low, high + 1) - order
        self.table = lambda *a: table(*a, window, weight or np.ones_like, epidemic)
        fits = [design(y, order) for y in x.T]
        columns = (
            np.arange(tested_lags) if np.isscalar(tested_lags) else np.subtract(tested_lags, 1)
        )
        tested = np.hstack([past[:, columns] for past, _ in fits])
        errors = np.column_stack([residuals(*fit) for fit in fits])
        sums = np.cumsum(scores_of(tested, errors), 0)

        def locate(values):
            return window[np.array(np.unravel_index(np.argmax(values), values.shape))]

        rows, cuts = (baseline or len(x)) - order, []
        if baseline is None:
            for cut in locate(self.table(sums, self.weighting(tested, errors))):
                if max([0, *cuts]) + 3 * order < cut < n - 3 * order:
                    cuts.append(cut)
        inside = np.searchsorted(cuts, np.arange(rows), "right") == 1
        self.past = tested[:rows]
        self.errors = np.column_stack([residuals(a[:rows], b[:rows], cuts) for a, b in fits])
        self.spread = self.estimate(self.past, self.errors, inside)
        self.h = self.weighting(self.past, self.errors, inside)
        self.values = self.table(sums, self.h)
        self.value = condense(self.values, n, statistic)
        self.locations = (order + locate(self.values)).tolist()

    def estimate(self, past, errors, inside=None, long_run=flat_top_covariance):
        """The covariance of all scores: section 2.2.5."""
        if not isinstance(self.covariance, str):
            return np.kron(np.eye(past.shape[1] // len(self.covariance)), self.covariance)
        count = 1 if self.covariance.endswith("full") else errors.shape[1]
        parts = zip(np.hsplit(past, count), np.hsplit(errors, count), strict=True)
        if self.covariance.startswith("parametric"):
            return linalg.block_diag(*(parametric(a, e, inside) for a, e in parts))
        return linalg.block_diag(*(long_run(scores_of(a, e)) for a, e in parts))

    def weighting(self, past, *others, **options):
        if self.weight_matrix is None:
            return np.linalg.inv(self.estimate(past, *others, **options))
        return np.kron(np.eye(past.shape[1] // len(self.weight_matrix)), self.weight_matrix)

    def resampled(self, drawn, block_length):
        """Steps (3) and (4) of section 3.2 for the drawn row numbers."""
        rows = len(self.errors)

        def from_blocks(scores):
            blocks = np.add.reduceat(scores, np.arange(0, rows, block_length))
            return blocks.T @ blocks / rows

        past, errors = self.past[drawn], self.errors[drawn]
        h = self.weighting(past[:rows], errors[:rows], long_run=from_blocks)
        scores = scores_of(past, errors)
        return condense(
            self.table(np.cumsum(scores - scores.mean(0), 0), h), self.n, self.statistic
        )
