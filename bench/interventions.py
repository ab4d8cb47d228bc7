"""The level and the power of the test at a known date."""

import itertools
from typing import Any

import numpy as np
from scipy import linalg, stats

import breakstat as bs
from breakstat.simulate import ARMA

from .effects import draw
from .models import PANEL
from .report import percent, store_table, write_table

RUNS = 3000


def rejections(x: np.ndarray, alpha: float = 0.05, **options: Any) -> float:
    found = bs.batch(bs.intervention_test, x, at=len(x) // 2, n_resamples=399, rng=1, **options)
    return float(np.mean(found.pvalue <= alpha))


def level() -> None:
    cases = {
        "A jump": (0, {}),
        "With a trend and a season": (1, {"period": 12}),
        "The same, both chosen": (1, {"trend": "auto"}),
        "A new slope": (0, {"effect": "slope"}),
        "Both": (0, {"effect": "both"}),
    }
    rows = []
    for name, noise in PANEL.items():
        row = [f"`{name}`"]
        for weight, options in cases.values():
            shares = []
            for n in (100, 200):
                t = np.arange(n)[:, None]
                x = draw(noise, n, RUNS) + weight * (0.2 * t + 3 * np.sin(2 * np.pi * t / 12))
                shares.append(percent(rejections(x, **options)))
            row.append(" / ".join(shares))
        rows.append(row)
    write_table("intervention-level", ["Noise", *cases], rows)


def jump_with_power(n: int, with_trend: bool, power: float) -> float:
    """For generalised least squares that knows its AR(1) noise."""
    t = np.arange(n)
    design = np.column_stack([t >= n // 2, np.ones(n), *[t] * with_trend])
    covariance = linalg.toeplitz(0.5**t) / (1 - 0.5**2)
    error = np.sqrt(linalg.inv(design.T @ linalg.solve(covariance, design))[0, 0])
    return float(error * stats.norm.ppf([0.975, power]).sum())


def power() -> None:
    rows = []
    for n in (100, 200):
        noise, late = draw(ARMA(0.5), n, 2 * RUNS), (np.arange(n) >= n // 2)[:, None]
        for trend in ("auto", "none", "steady"):
            sizes = (jump_with_power(n, trend == "steady", p) for p in (0.5, 0.8, 0.95))
            shares = [percent(rejections(noise + size * late, trend=trend)) for size in sizes]
            rows.append([n, f'`"{trend}"`', *shares])
    store_table("intervention-power", ["n", "`trend`", "50", "80", "95"], rows)


def hard_cases() -> None:
    n, noise = 100, draw(ARMA(0.5), 100, RUNS)
    t = np.arange(n)[:, None]
    cases = {
        "The spread triples at the date": noise * np.where(t >= 50, 3, 1),
        "A trend that rises by 1 in all": noise + t / n,
        "A trend that rises by 3 in all": noise + 3 * t / n,
        "A random walk": draw(ARMA(), n, RUNS).cumsum(axis=0),
    }
    rows = [
        [name, *(percent(rejections(x, trend=trend)) for trend in ("auto", "steady"))]
        for name, x in cases.items()
    ]
    write_table("intervention-hard", ["Series", '`trend="auto"`', '`trend="steady"`'], rows)


def latest() -> None:
    def shares(x: np.ndarray, jump: float) -> str:
        both = []
        for at in (len(x) - 1, len(x) - 2):
            moved = x + jump * (np.arange(len(x)) >= at)[:, None]
            found = bs.batch(bs.intervention_test, moved, at=at, n_resamples=399, rng=1)
            both.append(percent(np.mean(found.pvalue <= 0.05)))
        return " / ".join(both)

    lengths = (20, 50, 200)
    cases = {f"`{name}`": (noise, 0) for name, noise in PANEL.items()} | {"Power": (ARMA(), 6)}
    rows = [
        [name, *(shares(draw(noise, n, 4000), jump) for n in lengths)]
        for name, (noise, jump) in cases.items()
    ]
    store_table("intervention-latest", ["Noise", *(f"n = {n}" for n in lengths)], rows)


def poisson_rejections(counts: np.ndarray, with_trend: bool = True) -> float:
    """Wald's test in a Poisson regression, fitted to each column by Newton's method."""
    t = np.arange(len(counts)) / len(counts)
    design = np.column_stack([t >= 0.5, np.ones_like(t), *[t] * with_trend])
    fits = np.linalg.lstsq(design, np.log(counts + 0.5), rcond=None)[0].T
    for _ in range(20):
        means = np.exp(fits @ design.T)
        errors = np.linalg.pinv(np.einsum("rt,ta,tb->rab", means, design, design))
        fits += np.einsum("rab,rb->ra", errors, (counts.T - means) @ design)
    return float(np.mean(fits[:, 0] ** 2 > stats.chi2.ppf(0.95, 1) * errors[:, 0, 0]))


def poisson() -> None:
    rng, ratios, rows = np.random.default_rng(1), (1, 0.7, 0.5, 1.5, 2), []
    for n, trend in itertools.product((60, 100, 200), ("steady", "none")):
        row = [n, f'`"{trend}"`']
        for ratio in ratios:
            counts = rng.poisson(2 * np.where(np.arange(n) >= n // 2, ratio, 1), (RUNS, n)).T
            options = {"at": n // 2, "trend": trend, "transform": "log", "n_resamples": 399}
            found = bs.batch(bs.intervention_test, counts, **options, rng=1).changes_frame()
            truth = 100 * (ratio - 1)
            covers = (found.percent_low <= truth) & (truth <= found.percent_high)
            shares = covers.mean(), np.mean(found.pvalue <= 0.05)
            shares += (poisson_rejections(counts, trend == "steady"),)
            row.append(" / ".join(percent(share, 0) for share in shares))
        rows.append(row)
    store_table("intervention-poisson", ["n", "`trend`", *(f"Ratio {r}" for r in ratios)], rows)


def counts() -> None:
    rng, rows = np.random.default_rng(1), []
    for mean, rho, spread in [(0.2, 0, 0), (2, 0, 1), (2, 0.5, 0.5), (2, 0.8, 0.5), (50, 0.9, 0.3)]:
        row: list[object] = [mean, rho, spread]
        for n in (100, 200):
            level = spread * np.sqrt(1 - rho**2) * draw(ARMA(rho), n, RUNS) - spread**2 / 2
            x = rng.poisson(mean * np.exp(level))
            row.append(
                f"{percent(rejections(x, transform='log'))} / {percent(poisson_rejections(x))}"
            )
        rows.append(row)
    store_table("intervention-counts", ["Mean", r"$\rho$", "$s$", "n = 100", "n = 200"], rows)


def main() -> None:
    level()
    power()
    hard_cases()
    latest()
    poisson()
    counts()
