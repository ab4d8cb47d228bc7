"""The search of `segment` for one series with noise in it, by plain least squares.

`tuning` is any object with the fields of cpp/partition/tuning.hpp.
"""

from dataclasses import dataclass, replace
from itertools import count, pairwise
from math import comb

import numpy as np
from scipy.stats import norm

from .multiscale import default_bandwidths, scale_penalty
from .regression import gain_of_split, residuals
from .resampling import burg

GROSS = 5  # Deviations.
SURROUNDINGS = 15


def standardise(x):
    return (x - x.mean(axis=0)) / x.std(axis=0)


def by_segment(design, changes):
    """A copy of the columns for each segment, which is 0 outside it."""
    segment = np.searchsorted(changes, np.arange(len(design)), side="right")
    return np.hstack([design * (segment == j)[:, None] for j in range(len(changes) + 1)])


def remove_shared(y, shared, own):
    """Fits both sets of columns, and subtracts the first."""
    coefficients = np.linalg.lstsq(np.hstack([shared, own]), y, rcond=None)[0]
    return y - shared @ coefficients[: shared.shape[1]]


# Spikes


def running_median(x, reach):
    width = min(2 * reach + 1, len(x))
    starts = np.clip(np.arange(len(x)) - reach, 0, len(x) - width)
    return np.array([np.median(x[start : start + width]) for start in starts])


def transient_length(x, bound):
    """How many large moves of one sign the series starts with, if at least three."""
    moves = np.diff(x) * np.sign(x[1] - x[0])
    length = np.argmin(np.append(moves > bound / 2, False))
    return length if length >= 3 else 0


def remove_spikes(x):
    n, moves = len(x), abs(np.diff(x))
    bound = GROSS * np.median(moves[moves > 0]) / norm.ppf(0.75) / np.sqrt(2)
    far = abs(x - running_median(x, 3)) >= bound
    spikes, runs = far.sum(), np.sum(np.diff(far, prepend=0) == 1)
    if not 0 < spikes <= n // 7:
        return x
    reach = 2
    if runs >= 4:
        reach = next(r for r in count(2) if runs * comb(2 * r, r) * (spikes / n) ** r <= 0.01)
        reach = reach * spikes // runs
    far = abs(x - running_median(x, reach)) >= bound
    if far.sum() > n // 7:
        return x
    far[: transient_length(x, bound)] = False
    far[n - transient_length(x[::-1], bound) :] = False
    far[:reach] &= np.any(moves[: reach + 1] > bound / 2)
    far[-reach:] &= np.any(moves[-reach - 1 :] > bound / 2)
    return np.where(far, running_median(x, max(reach, 5)), x)


def remove_spikes_around_line(x):
    """The line gets a new level at each of the few moves that are far larger than usual."""
    n = len(x)
    line, level = np.arange(n)[:, None], np.ones((n, 1))
    left = remove_shared(x, line, level)
    for _ in range(2):
        moves = abs(np.diff(left))
        ordered = np.sort(moves)
        bound = max(7 * ordered[(n - 1) // 2], ordered[n - 4 - (n - 1) // 20]) * (1 + 1e-6)
        if moves.max() > bound:
            left = remove_shared(x, line, by_segment(level, 1 + np.flatnonzero(moves > bound)))
    return x + remove_spikes(left) - left


# The noise


def choose_order(x, lowest, highest):
    """Schwarz's criterion for Burg's fits, until four further lags have failed."""

    def criterion(order):
        polynomial = burg(x, order)
        errors = [np.convolve(x, way, "valid") for way in (polynomial, polynomial[::-1])]
        return len(x) * np.log(np.mean(np.square(errors))) + order * np.log(len(x))

    best = lowest
    for order in range(lowest + 1, highest + 1):
        if order <= best + 4 and criterion(order) < criterion(best):
            best = order
    return best


class Noise:
    """An autoregression whose innovations are normal in the bulk and have Pareto tails."""

    def __init__(self, x, orders, resolution, tuning):
        n = len(x)
        self.resolution, self.tail_start = resolution, tuning.tail_start
        self.order = order = choose_order(x, *orders)
        polynomials = [burg(x, p) for p in range(order + 1)]
        self.polynomial = polynomials[-1]
        self.persistence = 1 - self.polynomial.sum()

        # The first values have shorter predictors, whose errors are larger by known factors.
        kept = np.array([1 - polynomial[-1] ** 2 for polynomial in polynomials[1:]])
        factors = np.array([1 / kept[t:].prod() for t in range(order)])
        start = np.array([polynomials[t] @ x[t::-1] for t in range(order)]) / np.sqrt(factors)
        self.innovations = np.append(start, np.convolve(x, self.polynomial, "valid"))
        squares = self.innovations**2

        # Huber's (1964) second proposal, in five rounds from above.
        self.variance = np.inf
        for _ in range(5):
            self.variance = np.minimum(squares + resolution, self.tail_start * self.variance).mean()
        self.long_run_variance = self.variance / (1 - self.persistence) ** 2
        self.deviance = (
            n * np.log(self.variance)
            + np.sum((start**2 + resolution) / self.variance + np.log(factors))
            + self.loss(x)
            + order * np.log(n)
        )
        energies = np.minimum(squares, GROSS**2 * self.variance)
        self.energies = energies / energies.mean()
        # As far as they are more than a standard error from those of the normal law.
        bound = np.sqrt(self.tail_start) + 1
        bulk = np.clip(self.innovations / np.sqrt(self.variance), -bound, bound)
        self.skewness = max(abs(np.mean(bulk**3)) - np.sqrt(6 / n), 0)
        self.kurtosis = max(np.mean(bulk**4) - 3 - np.sqrt(24 / n), 0)

    def loss(self, x):
        """Twice the negative log-likelihood of residuals, given the first of them."""
        sizes = (np.convolve(x, self.polynomial, "valid") ** 2 + self.resolution) / self.variance
        tails = self.tail_start * (1 + np.log(sizes / self.tail_start))
        return np.where(sizes > self.tail_start, tails, sizes).sum()

    def around(self, k):
        return self.energies[max(k - SURROUNDINGS, 0) : k + SURROUNDINGS].mean()

    def even_innovations(self):
        """In units of their local scale, and with their tails pulled in."""
        scales = np.array([self.around(t) for t in range(len(self.energies))])
        even = self.innovations / np.sqrt(np.maximum(scales, 1) * self.variance)
        bound = np.sqrt(self.tail_start)
        return np.where(scales < 0.02, np.where(even < 0, -1, 1), np.clip(even, -bound, bound))

    def local_scale(self, start, k, end):
        """The variance of the innovations that a contrast sees, relative to the usual one."""
        sides = [self.energies[start:k].mean(), self.energies[k:end].mean()]
        ratio = np.average(sides, weights=[end - k, k - start])
        shorter = min(k - start, end - k)
        if shorter < SURROUNDINGS:
            ratio = max(ratio, self.around(k))
        return max(ratio - 1 / np.sqrt(max(shorter, SURROUNDINGS)), 1)

    def inflation(self, start, k, end, gain):
        """The factor by which the model understates a chance gain, as in Bernstein's inequality."""
        left, right, scale = k - start, end - k, self.local_scale(start, k, end)
        imbalance = abs(left - right) / np.sqrt(left * right * (left + right))
        shape = max(self.skewness, 2 * self.kurtosis * imbalance)
        return scale * (1 + shape * imbalance / scale * np.sqrt(gain / scale) / 3)


# What may change. A gain is twice the rise of the log-likelihood with a change after k values of a
# stretch, in AR(1) noise. The first column of a design holds the roots of the sample sizes.


def evidence_for(column, y, *others):
    """A column's coefficient times its information, and that information."""
    unexplained = residuals(column, *others)
    return unexplained @ y, unexplained @ unexplained


def gain_of_jump(moment, information, y, roots, k, persistence, drift=0):
    """Joins the estimate of least squares with that of the single move at k."""
    move = y[k] / roots[k] - y[k - 1] / roots[k - 1] - drift
    precision = 2 * persistence / (roots[k] ** -2 + roots[k - 1] ** -2)
    damping = (1 - persistence) ** 2
    return (damping * moment + precision * move) ** 2 / (damping * information + precision)


class Steps:
    slow_parameters = 1
    skips_places = False

    def gain(self, y, design, k, persistence, variance):
        roots = design[:, 0]
        step = roots * (np.arange(len(y)) >= k)
        return gain_of_jump(*evidence_for(step, y, design), y, roots, k, persistence) / variance


@dataclass
class Lines:
    penalty: float  # For a bend and a jump at once.
    slow_parameters = 1.5
    skips_places = True

    def gain(self, y, design, k, persistence, variance):
        roots, after = design[:, 0], np.arange(len(y)) - k
        step, ramp = roots * (after >= 0), roots * np.maximum(after, 0)
        slope = np.linalg.lstsq(design[:k], y[:k], rcond=None)[0][1]
        move = (y, roots, k, persistence, slope)
        moment, information = evidence_for(ramp, y, design)
        bend = (1 - persistence) ** 2 * moment**2 / information
        jump = gain_of_jump(*evidence_for(step, y, design), *move)
        both = bend + gain_of_jump(*evidence_for(step, y, design, ramp), *move)
        return max(bend / variance, jump / variance, both / variance - self.penalty)


class Coefficients:
    skips_places = False

    def __init__(self, regressors):
        correlations = np.sum(regressors[1:] * regressors[:-1], axis=0) / len(regressors)
        self.slow_parameters = 1 + np.sum(correlations**2)

    def gain(self, y, design, k, persistence, variance):
        def whiten(x):  # Prais and Winsten (1954).
            return np.concatenate(
                [x[:1] * np.sqrt(1 - persistence**2), x[1:] - persistence * x[:-1]]
            )

        return gain_of_split(whiten(y), whiten(design), k) / variance


@dataclass
class Problem:
    y: np.ndarray
    own: np.ndarray  # The columns whose coefficients change,
    shared: np.ndarray  # and those whose coefficients stay.
    kind: Steps | Lines | Coefficients
    orders: tuple[int, int]
    resolution: float
    tuning: object

    def __post_init__(self):
        self.n, self.slopes = len(self.y), self.own.shape[1] - 1
        self.shortest = 3 + 2 * self.slopes
        self.slow_columns = sum(max(c[1:] @ c[:-1] / (c @ c), 0) ** 32 for c in self.shared.T)

    def without_background(self, changes):
        return remove_shared(self.y, self.shared, by_segment(self.own, changes))

    def best_place(self, series, start, end, weighting, stride=1):
        """The best place for a change in a stretch, and its gain."""
        places = range(self.shortest, end - start - self.shortest + 1)
        places = [k for k in places if k % stride == 0 or not self.kind.skips_places]
        y, design = series[start:end], self.own[start:end]
        gains = [self.kind.gain(y, design, k, *weighting) for k in places]
        return start + places[np.argmax(gains)], max(gains)


def pose(x, trend, orders, tuning, sizes=None, regressors=None):
    """For a series without spikes. The coefficients of `regressors` change with its level."""
    n, x = len(x), standardise(x)
    roots = np.ones(n) if sizes is None else np.sqrt(sizes / np.mean(sizes))
    level, line = roots[:, None], (roots * np.arange(n))[:, None]
    y = residuals(x * roots, level)
    y /= np.sqrt(np.mean(y**2))
    shared = residuals(line, level) if trend == "steady" else np.empty((n, 0))
    if regressors is not None:
        regressors = standardise(regressors)
        own, kind = np.hstack([level, level * regressors]), Coefficients(regressors)
    elif trend == "piecewise":
        own, kind = np.hstack([level, line]), Lines(2 * tuning.bend_penalty)
    else:
        own, kind = level, Steps()
    moves = abs(np.diff(x))
    rounding = moves[moves > 0].min() ** 2 / 12
    roughness = np.sum(np.diff(remove_shared(y, shared, level), 2) ** 2) / (6 * n)
    return Problem(y, own, shared, kind, orders, min(rounding, roughness), tuning)


# A fit with given changes, and the moves that improve it


def with_one_degree(gain, extra):
    """The exponent of Chernoff's bound, for a gain with 1 + `extra` degrees of freedom."""
    if extra == 0:
        return gain
    return 0 if gain <= extra else gain - extra * (1 + np.log(gain / extra))


class Fit:
    """A `generalised` one allows for the persistence of its noise when it places changes."""

    def __init__(self, problem, changes, generalised):
        self.problem, self.changes, self.generalised = problem, changes, generalised
        self.placed = set()  # The stretches whose change needs no new place.
        self.series = problem.without_background(changes)
        self.residuals = residuals(self.series, by_segment(problem.own, changes))
        self.noise = Noise(self.residuals, problem.orders, problem.resolution, problem.tuning)
        edges = [0, *changes, problem.n]
        self.contrasts = [edges[j : j + 3] for j in range(len(changes))]
        self.gains = np.array([self.gain(start, end) for start, _, end in self.contrasts])
        pairs = zip(self.contrasts, self.gains, strict=True)
        self.deflated = np.array([gain / self.noise.inflation(*own, gain) for own, gain in pairs])
        self.scores = np.array([self.score(j) for j in range(len(changes))])

    def gain(self, start, end):
        """What the loss rises by when two segments become one, in the same noise."""
        problem = self.problem
        merged = self.residuals.copy()
        merged[start:end] = residuals(self.series[start:end], problem.own[start:end])
        shift = merged - self.residuals
        # The error of the background's fit adds to the variance of the contrast.
        free = residuals(problem.shared, by_segment(problem.own, self.changes))
        overlap = shift @ problem.shared
        inflation = 1 + overlap @ np.linalg.solve(free.T @ free, overlap) / (shift @ shift)
        return max(self.noise.loss(merged) - self.noise.loss(self.residuals), 0) / inflation

    def overfit(self):
        """The factor by which the fitted parameters make the noise look tamer than it is."""
        problem, noise, segments = self.problem, self.noise, len(self.changes) + 1
        n, fitted = problem.n, segments * problem.own.shape[1] + problem.shared.shape[1]
        levels = segments * problem.kind.slow_parameters + problem.slow_columns
        bias = (levels + problem.tuning.hidden_levels) * noise.order * max(1 + noise.persistence, 0)
        return (1 + bias / (n * (1 - noise.persistence) + 1)) ** 2 * n / max(n - fitted, 1)

    def score(self, j):
        problem = self.problem
        gain = with_one_degree(self.deflated[j] / self.overfit(), problem.slopes)
        penalty = problem.tuning.grid_penalty * 2 / max(len(self.changes), 2)
        return np.sqrt(max(gain - penalty, 0)) - scale_penalty(problem.n, *self.contrasts[j])

    def weighting(self):
        """The persistence and innovation variance of an AR(1) with the same long-run variance."""
        persistence = max(self.noise.persistence, 0) if self.generalised else 0
        return persistence, self.noise.long_run_variance * (1 - persistence) ** 2

    def relocate(self, changes):
        """The fit after each of these has moved, in this noise, between its neighbours."""
        problem = self.problem
        series, edges = problem.without_background(changes), [0, *changes, problem.n]
        weighting = self.weighting() if self.generalised else (0, self.noise.variance)
        placed = set()
        for j in range(1, len(edges) - 1):
            between = edges[j - 1], edges[j + 1]
            if between not in self.placed:
                edges[j], _ = problem.best_place(series, *between, weighting)
            placed.add(between)
        fit = Fit(problem, edges[1:-1], self.generalised)
        if not self.generalised and not problem.shared.size:
            fit.placed = placed
        return fit

    def add(self, candidates):
        """The most precise and then the best go first, as long as they find room."""
        problem = self.problem
        taken = [0, *self.changes, problem.n]
        for k, _, stride in sorted(candidates, key=lambda c: (c[2], -np.float32(c[1]))):
            room = max(problem.shortest, min(stride + 1, k, problem.n - k))
            if all(abs(k - other) >= room for other in taken):
                taken.append(k)
        changes = sorted(taken)[1:-1]
        return (Fit(problem, changes, True) if self.generalised else self).relocate(changes)

    def drop(self, bar, at_least=1):
        """Without the weakest changes below the bar, of which no two are neighbours."""
        number = len(self.changes)
        most = max(number * min(number, 64) // 128, at_least, 1)
        gone = set()
        for j in np.argsort(np.float32(self.scores), kind="stable")[:most]:
            if self.scores[j] <= bar and not {j - 1, j + 1} & gone:
                gone.add(j)
        return self.relocate([k for j, k in enumerate(self.changes) if j not in gone])


# The search


def seeded_windows(start, end, shortest, bandwidths):
    """Kovács et al. (2023)."""
    windows, last = [(start, end)], 0
    for bandwidth in bandwidths:
        width = max(bandwidth, (3 * shortest + 1) // 2)
        if width >= 2 * last and 2 * width < end - start:
            last = width
            windows += [(a, min(a + 2 * width, end)) for a in range(start, end - width, width)]
    return [(a, b) for a, b in windows if b - a >= 2 * shortest]


def seed_changes(fit, floor, weighting_at):
    """The place, score and precision of each window's best split, if it beats the floor."""
    problem, found = fit.problem, []
    for segment in pairwise([0, *fit.changes, problem.n]):
        for start, end in seeded_windows(*segment, problem.shortest, default_bandwidths(problem.n)):
            stride, weighting = max((end - start) // 32, 1), weighting_at((end - start) // 2)
            k, gain = problem.best_place(fit.series, start, end, weighting, stride)
            score = np.sqrt(max(gain - problem.slopes, 0)) - scale_penalty(problem.n, start, k, end)
            if score > floor:
                found.append((k, score, stride))
    return found


def usual_move(x, lag):
    """The variance of the moves over `lag` values, which are clipped at three deviations."""
    moves, centre, variance = x[lag:] - x[:-lag], 0, np.inf
    for _ in range(6):
        clipped = np.clip(moves - centre, -3 * np.sqrt(variance), 3 * np.sqrt(variance))
        centre, variance = centre + clipped.mean(), np.mean(clipped**2)
    return variance


def first_candidates(fit):
    """Judged in an AR(1) from the moves of the series, after Chakar et al. (2017)."""
    n = fit.problem.n
    move = usual_move(fit.residuals, 1) + fit.problem.resolution
    persistence = np.clip(usual_move(fit.residuals, 2) / move - 1 - 4 / np.sqrt(n), 0, 1 - 1e-6)

    def weighting_at(bandwidth):
        of_walk = (2 * bandwidth**2 + 1) / 3
        return 0, move / 2 * min((1 + persistence) / (1 - persistence) ** 2, of_walk)

    return seed_changes(fit, 0, weighting_at) or [(n // 2, 0, 1)]


def smoothing_errors(x):
    """Of the exponential smoothing whose errors an AR(1) predicts best."""

    def errors(memory):
        levels = [x[:memory].mean()]
        for value in x[:-1]:
            levels.append(levels[-1] + (value - levels[-1]) / memory)
        return x - levels

    memories = [2**j for j in range(1, 30) if 4 * 2**j <= len(x)]
    return min(map(errors, memories), key=lambda e: e @ e - (e[1:] @ e[:-1]) ** 2 / (e @ e))


def net_gain(fit, null_deviance, persistence):
    """Twice the log of the likelihood ratio, less what the changes would gain by chance."""
    problem, tuning = fit.problem, fit.problem.tuning
    n, number, slow = problem.n, len(fit.changes), problem.kind.slow_parameters
    share = fit.deflated.sum() / fit.gains.sum() if fit.gains.any() else 1
    freedom = max(n - problem.shared.shape[1] - problem.slopes * (1 + number / 2), 0)
    rise = max(null_deviance - fit.noise.deviance, 0)
    wald = max(fit.gains.sum() / fit.overfit(), rise) if number == 1 else rise
    ratio = min(share * (share * rise + (1 - share) * wald), rise)
    ratio *= freedom * share / (n * share + tuning.lost_values)
    each = min(tuning.change_penalty * np.log(n / (3 * number)), 2 * np.log(n / number) + 2)
    paying = min(number, (number + tuning.few_changes) / 2)
    levels = paying * slow + (slow - 1 + problem.slow_columns) / 2
    return (
        with_one_degree(ratio, number * problem.slopes)
        - tuning.grid_penalty
        - (number - 1) * each
        - tuning.change_penalty * levels * persistence
    )


class Search:
    """From too many changes to fewer and fewer. `path` holds their numbers and deviances."""

    def __init__(self, problem):
        self.problem = problem
        n, tuning, (lowest, highest) = problem.n, problem.tuning, problem.orders
        orders = (int(np.clip(tuning.least_lags, lowest, highest)), highest)
        self.with_least_lags = replace(problem, orders=orders)
        fit = Fit(self.with_least_lags, [], generalised=False)
        self.persistence = np.clip(fit.noise.persistence, 0, 1)
        self.path = [(0, fit.noise.deviance)]
        wandering = Noise(smoothing_errors(fit.residuals), orders, problem.resolution, tuning)
        rival = min(fit.noise.deviance, wandering.deviance + tuning.walk_penalty)
        self.evidence = best = -np.inf
        fit = fit.add(first_candidates(fit))
        while True:
            number, gain = len(fit.changes), net_gain(fit, rival, self.persistence)
            penalty = scale_penalty(n, *fit.contrasts[np.argmax(fit.scores)])
            self.evidence = max(self.evidence, np.sign(gain) * np.sqrt(abs(gain)) - penalty)
            self.path.append((number, fit.noise.deviance))
            if gain > best:
                best, self.changes = gain, fit.changes
            if number == 1 or gain + tuning.change_penalty * np.log(n) * number < best:
                return
            fit = fit.drop(np.inf, at_least=np.sum(fit.scores < 0))

    def innovations(self):
        """What is resampled: those of the noise around the changes that are beyond doubt."""
        changes = self.changes if self.evidence > self.problem.tuning.clear_score else []
        return Fit(self.with_least_lags, changes, generalised=False).noise.even_innovations()

    def cost(self, each):
        """The least penalised deviance on the path, and its number of changes."""
        n, tuning = self.problem.n, self.problem.tuning
        path = self.path if self.evidence > tuning.usual_score else self.path[:1]
        weight = n / (n + tuning.lost_values)
        return min((weight * d + m * (2 * np.log(n / max(m, 1)) + each), m) for m, d in path)


def choose_trend(steps, lines, tuning):
    each = tuning.staircase_penalty * lines.persistence
    of_steps, _ = steps.cost(each)
    of_lines, changes = lines.cost(each + tuning.bend_penalty)
    if of_steps <= of_lines + tuning.slope_penalty:
        return "none"
    return "piecewise" if changes else "steady"


def search(x, tuning, trend="auto", order=None, sizes=None, regressors=None):
    """The trend, and the search under it."""
    highest = min(int(np.cbrt(len(x) + 0.5)) + 1, 24, len(x) // 3)
    orders = (1, highest) if order is None else (order, order)

    def under(form, series):
        return Search(pose(series, form, orders, tuning, sizes, regressors))

    if regressors is not None:
        return trend, under(trend, x)
    if trend == "auto":
        level = remove_spikes(x)
        trend = choose_trend(under("none", level), under("piecewise", level), tuning)
    return trend, under(trend, (remove_spikes if trend == "none" else remove_spikes_around_line)(x))


def prune(fit, bar):
    while len(fit.changes) > 1 and fit.scores.min() <= bar:
        fit = fit.drop(bar)
    return fit


def select(found, threshold):
    """The changes that `segment` reports once its test has rejected."""
    bar = max(threshold, 0)
    fit = Fit(found.problem, [], generalised=True).add([(k, 0, 1) for k in found.changes])
    fit = prune(fit, bar)
    more = seed_changes(fit, bar - 1, lambda _: fit.weighting())
    return (prune(fit.add(more), bar) if more else fit).changes
