"""How often small p-values occur without a change, and what power short series have."""

from functools import partial

import numpy as np

import breakstat as bs

from .estimate import SEED
from .models import PANEL
from .report import percent, store_table, write_table

LEVELS = (0.05, 0.01, 0.001)
NOISES = ("iid", "ar0.5", "t3", "ar0.8")
# The number of series of each length.
COUNTS = {20: 5000, 30: 5000, 60: 5000, 100: 5000, 200: 3000, 1000: 1000}
_OTHER_COUNT = 2000


def draw(noise: str, n: int, count: int) -> np.ndarray:
    seed = np.random.default_rng([SEED, n, list(PANEL).index(noise)])
    return PANEL[noise].sample(n, n_series=count, rng=seed).values


def show_tails(pvalues: np.ndarray) -> str:
    shares = [np.mean(pvalues <= level) for level in LEVELS]
    return ", ".join(map(percent, shares, (1, 2, 2)))


def segment() -> None:
    run = partial(bs.batch, bs.segment, confidence_level=None, rng=SEED)
    rows = [
        [
            f"{n:,}",
            f"{count:,}",
            *(show_tails(run(draw(noise, n, count)).pvalue) for noise in NOISES),
        ]
        for n, count in COUNTS.items()
    ]
    write_table("segment-tails", ["n", "Series", *(f"`{noise}`" for noise in NOISES)], rows)


def others() -> None:
    settings = [("iid", 30), ("ar0.5", 30), ("iid", 100), ("ar0.5", 100), ("ar0.8", 100)]
    columns = []
    for noise, n in settings:
        calls = [
            partial(bs.cusum_test),
            partial(bs.mosum_test, bandwidth=n // 5),
            partial(bs.variance_test),
            partial(bs.distribution_test),
            partial(bs.autoregression_test),
            partial(bs.regression_test, regressors=PANEL["ar0.5"](n, rng=SEED)),
            partial(bs.sequential_test, history=2 * n // 3),
        ]
        tests = {call.func.__name__: partial(call, n_resamples=999) for call in calls}
        found = bs.study(
            {noise: PANEL[noise]},
            tests,
            n=n,
            n_repetitions=_OTHER_COUNT,
            rng=SEED + n,
            stop_above=0.05,
        ).to_frame()
        columns.append([show_tails(found.pvalue[found.procedure == name]) for name in tests])
    rows = zip((f"`{name}`" for name in tests), *columns, strict=True)
    write_table("other-tails", ["Test", *(f"`{noise}`, n = {n}" for noise, n in settings)], rows)


def power() -> None:
    run = partial(bs.batch, bs.segment, confidence_level=None, n_resamples=199, rng=1)
    jumps, rows = (0, 1, 2, 3, 5), []
    for noise in ("iid", "ar0.5"):
        for n in (20, 30, 60, 100, 200):
            calm, later = draw(noise, n, 500), (np.arange(n) >= n // 2)[:, None]
            pvalues = run(np.hstack([calm + jump * later for jump in jumps])).pvalue
            rates = np.mean(pvalues.reshape(len(jumps), -1) <= 0.05, axis=1)
            rows.append([f"`{noise}`", n, *(percent(rate, 0) for rate in rates)])
    header = ["Noise", "n", "No change", *(f"Jump of {jump}" for jump in jumps[1:])]
    write_table("segment-power", header, rows)


def short() -> None:
    run = partial(bs.batch, bs.segment, confidence_level=None, rng=SEED)
    later, rows = (np.arange(30) >= 15)[:, None], []
    for noise, jump in [("iid", 2), ("ar0.5", 3.6)]:
        calm = draw(noise, 30, 5000)
        medians = [np.median(run(x).pvalue) for x in (calm, draw(noise, 200, 2000))]
        found = np.mean(run(calm + jump * later).n_changes > 0)
        rows.append([f"`{noise}`", jump, percent(found), *(f"{p:.2f}" for p in medians)])
    header = ["Noise", "Jump", "Found among 30 values", "Median p-value, n = 30", "n = 200"]
    store_table("segment-short", header, rows)


def main() -> None:
    segment()
    others()
    power()
    short()
