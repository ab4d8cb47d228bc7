"""The level and the power of the test at a known date."""

from typing import Any

import numpy as np
from scipy import linalg, stats

import breakstat as bs
from breakstat.simulate import ARMA

from .effects import draw
from .models import PANEL
from .report import percent, write_table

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
    write_table("intervention-power", ["n", "`trend`", "50", "80", "95"], rows)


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


def main() -> None:
    level()
    power()
    hard_cases()
