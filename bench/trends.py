"""Trends, seasons and regressors: the automatic choices, levels, coverage and cost."""

from functools import partial

import numpy as np
import pandas as pd

import breakstat as bs

from .estimate import SEED
from .hard_noise import Noise, ar1
from .models import PANEL
from .report import percent, show_table, store_table, write_table
from .shapes import HELD_OUT, TUNED
from .timing import duration, race, timed

COUNT = 1000
_REACH = 20
_run = partial(bs.batch, n_resamples=199, rng=SEED)
_segment = partial(bs.segment, confidence_level=None)


def _draw(series: Noise, count: int = COUNT) -> np.ndarray | pd.DataFrame:
    rng = np.random.default_rng(SEED)
    drawn = [series(rng) for _ in range(count)]
    table = np.column_stack(drawn)
    return pd.DataFrame(table, drawn[0].index) if isinstance(drawn[0], pd.Series) else table


def _are_right(found: bs.BatchResult, truth: list[int]) -> np.ndarray:
    return np.array(
        [len(k) == len(truth) and all(abs(k - truth) <= _REACH) for k in found.locations]
    )


def shapes() -> None:
    rows, rates = [], []
    for name, (series, truth) in (TUNED | HELD_OUT).items():
        data = _draw(series, COUNT // 10 if name == "office-load" else COUNT)
        found = _run(bs.segment, data)
        right = _are_right(found, truth)
        ends = np.array([found.intervals[j] for j in np.flatnonzero(found.n_changes == len(truth))])
        covered = (ends[..., 0] <= truth) & (truth <= ends[..., 1])
        rates.append(
            [
                right.mean(),
                _are_right(_run(_segment, data, trend="none", period=None), truth).mean(),
            ]
        )
        label = f"`{name}`" + " *" * (name in HELD_OUT)
        rows.append(
            [label, len(truth), *map(percent, rates[-1]), percent(covered.mean()) if truth else ""]
        )
        if len(rows) == len(TUNED):
            rows.append(["Mean of these", "", *map(percent, np.mean(rates, axis=0)), ""])
    write_table("trend-shapes", ["Shape", "Changes", "Default", "Plain steps", "Coverage"], rows)


def levels() -> None:
    tests = [bs.cusum_test, partial(bs.mosum_test, bandwidth=20), _segment]
    rows = []
    for name, noise in PANEL.items():
        cases = [
            (noise.with_trend(0.05), {"trend": "steady"}),
            (noise.with_season(12, 3), {"period": 12}),
            (noise.with_season(52, 3), {"period": 52}),
        ]
        rates = []
        for model, options in cases:
            data = model.sample(200, n_series=COUNT, rng=SEED).values
            rates.append([np.mean(_run(test, data, **options).pvalue <= 0.05) for test in tests])
        data = noise.with_trend(0.05).sample(200, n_series=COUNT, rng=SEED).values
        lines = np.mean(_run(_segment, data, trend="piecewise").pvalue <= 0.05)
        cells = [", ".join(map(percent, three)) for three in rates]
        rows.append([f"`{name}`", *cells, percent(lines)])
    header = ["Noise", '`trend="steady"`', "`period=12`", "`period=52`", '`trend="piecewise"`']
    write_table("trend-levels", header, rows)


def _regression_rate(coefficient: float, after: float, louder: float, **options: object) -> float:
    rng = np.random.default_rng(SEED)
    late = np.arange(200) >= 100
    rejected = 0
    for _ in range(2 * COUNT):
        x, errors = ar1(rng, coefficient), ar1(rng, coefficient)
        y = 1 + np.where(late, after, 1) * x + np.where(np.arange(200) >= 160, louder, 1) * errors
        rejected += bs.regression_test(y, x, n_resamples=199, rng=rng, **options).pvalue <= 0.05
    return rejected / (2 * COUNT)


def regressions() -> None:
    rows = []
    for coefficient in (0, 0.5, 0.7, 0.9):
        rate = partial(_regression_rate, coefficient)
        rates = [
            rate(1, 1),
            rate(1, 1, statistic="sum"),
            rate(1, 3),
            rate(1, 1, method="permutation"),
            rate(2, 1),
        ]
        rows.append([coefficient, *map(percent, rates)])
    header = ["AR(1) coefficient", "Sup-F", "Mean-F", "Louder late", "Permutation", "Power"]
    store_table("regression-size", header, rows)


def cost() -> None:
    rows = []
    for n, parts in [(200, 2), (1000, 10), (100_000, 10)]:
        rng = np.random.default_rng(SEED)
        signs = np.resize([1, -1], parts).repeat(n // parts)
        steps, lines = 3 * signs + ar1(rng, 0.5, n), 300 * signs.cumsum() / n + ar1(rng, 0.5, n)
        season = steps + 3 * np.sin(np.pi * np.arange(n) / 6)
        call = partial(bs.segment, rng=SEED, workers=1)
        calls = [
            partial(call, steps, trend="none", period=None),
            *(partial(call, x) for x in (steps, lines, season)),
        ]
        if [(r.trend, r.period) for r in (c() for c in calls[1:])] != [
            ("none", None),
            ("piecewise", None),
            ("none", 12),
        ]:
            raise RuntimeError(f"A series of {n} values was not read as it was meant.")
        plain, *others = race(*map(timed, calls), rounds=5)
        rows.append(
            [f"{n:,}", parts - 1, duration(plain), *(f"{other / plain:.2f}" for other in others)]
        )
    header = [
        "n",
        "Changes",
        "Plain steps",
        "The default on steps",
        "On lines",
        "On steps with a season of 12",
    ]
    show_table("trend-cost", header, rows)


def main() -> None:
    shapes()
    levels()
    regressions()
    cost()
