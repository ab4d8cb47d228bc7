"""Series modelled on questions that users of change-point tools asked in public.

Each kind has a setting that was in view when the search was designed, and a cousin of another
length, size and noise that was not.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

import breakstat as bs

from .estimate import SEED
from .hard_noise import Noise, ar1
from .report import percent, store_table, write_table


class Case(NamedTuple):
    series: Noise
    changes: list[int]
    reach: int  # How far a found location may be off.
    count: int = 400


def _case(mean: np.ndarray, memory: float, changes: list[int], reach: int, **more: int) -> Case:
    return Case(lambda rng: mean + ar1(rng, memory, len(mean)), changes, reach, **more)


def levels(
    n: int, jumps: dict[int, float], memory: float, slope: float = 0, reach: int = 3
) -> Case:
    t = np.arange(n)
    mean = slope * t + sum(jump * (t >= location) for location, jump in jumps.items())
    return _case(mean, memory, list(jumps), reach)


def monthly(case: Case) -> Case:
    def series(rng: np.random.Generator) -> pd.Series:
        values = case.series(rng)
        return pd.Series(values, pd.period_range("2005-01", periods=len(values), freq="M"))

    return case._replace(series=series)


def closure(n: int, start: int, end: int, floor: float, slope: float, memory: float) -> Case:
    """Sales climb, fall away for some weeks, and come back lower but on a steeper line."""
    t = np.arange(n)
    mean = np.where(t < start, slope * t, slope * (start / 2 + (t - end) * 10 / 3))
    mean[start:end] = floor
    return _case(mean, memory, [start, end], 3)


def zigzag(n: int, leg: int, slope: float, memory: float) -> Case:
    mean = slope * np.abs(np.arange(n) % (2 * leg) - leg)
    return _case(mean, memory, list(range(leg, n, leg)), 25, count=60)


def sawtooth(n: int, usual: int, height: float, memory: float) -> Case:
    """A disk that fills, and is emptied at nearly regular times."""
    starts = np.cumsum([0, *np.resize([usual - 13, usual, usual + 13], n // usual + 1)])
    starts = starts[starts < n]
    age = np.arange(n) - np.repeat(starts, np.diff(starts, append=n))
    return _case(height * age / usual, memory, starts[1:].tolist(), 3, count=60)


def bursts(lasting: Case, chance: float, length: int, height: float) -> Case:
    """Timings with short slow spells, beside a lasting slowdown."""

    def series(rng: np.random.Generator) -> np.ndarray:
        values = lasting.series(rng)
        spells = np.convolve(rng.random(len(values)) < chance, np.ones(length), "same")
        return values + height * spells

    return lasting._replace(series=series)


CASES: dict[str, tuple[Case, Case]] = {
    "short-rise": (levels(53, {}, 0, slope=0.203), levels(40, {}, 0.2, slope=0.3)),
    "groundwater": (
        monthly(levels(120, {}, 0.7, slope=0.05)),
        monthly(levels(180, {}, 0.6, slope=-0.03)),
    ),
    "zigzag": (zigzag(6000, 400, 0.05, 0), zigzag(4500, 500, 0.06, 0.3)),
    "beside-huge": (levels(200, {60: 300, 140: 4}, 0), levels(320, {90: -5, 250: 2000}, 0.3)),
    "beside-outage": (
        levels(200, {60: -100, 66: 100, 140: 4}, 0),
        levels(350, {110: 5, 240: -60, 250: 60}, 0.3),
    ),
    "bursts": (
        bursts(levels(400, {250: 3}, 0, reach=10), 0.03, 3, 15),
        bursts(levels(600, {200: 4}, 0.3, reach=10), 0.02, 2, 25),
    ),
    "closure": (closure(260, 160, 170, -3, 1 / 40, 0.6), closure(340, 200, 215, -4, 1 / 30, 0.4)),
    "step-on-slope": (
        levels(200, {120: 3}, 0.5, slope=0.1, reach=5),
        levels(300, {100: 2.5}, 0.3, slope=-0.05, reach=5),
    ),
    "sawtooth": (sawtooth(10_000, 140, 10, 0), sawtooth(5000, 200, 14, 0.3)),
}
_run = partial(bs.batch, bs.segment, confidence_level=None, n_resamples=199, rng=SEED)


def draw(series: Noise, count: int) -> np.ndarray | pd.DataFrame:
    rng = np.random.default_rng(SEED + 1)
    drawn = [series(rng) for _ in range(count)]
    table = np.column_stack(drawn)
    return pd.DataFrame(table, drawn[0].index) if isinstance(drawn[0], pd.Series) else table


def share_right(case: Case, data: np.ndarray | pd.DataFrame) -> float:
    return np.mean(
        [
            len(found) == len(case.changes) and all(abs(found - case.changes) <= case.reach)
            for found in _run(data).locations
        ]
    )


def cases() -> None:
    rows = []
    for name, pair in CASES.items():
        shares = [share_right(case, draw(case.series, case.count)) for case in pair]
        rows.append([f"`{name}`", *(percent(share, 0) for share in shares)])
    write_table("segment-reports", ["Series", "As designed for", "Cousin"], rows)


def misses() -> None:
    def decay(n: int) -> Noise:
        return lambda rng: 100 * np.exp(-np.arange(n) / 3) + rng.normal(size=n)

    def noisy_end(n: int) -> Noise:
        return lambda rng: np.append(np.zeros(n - 20), 2 + rng.normal(size=20))

    def hidden_walk(n: int) -> Noise:
        return lambda rng: 0.3 * rng.normal(size=n).cumsum() + ar1(rng, 0.5, n)

    def heavy_walk(n: int) -> Noise:
        return lambda rng: rng.standard_t(3, n).cumsum()

    def alternating(n: int, jump: float) -> Noise:
        return lambda rng: jump * (np.arange(n) // 100 % 2) + ar1(rng, 0.7, n)

    series: list[tuple[str, Callable[[int], Noise], int, int]] = [
        *(("A start that decays", decay, n, 200) for n in (50, 100, 200, 1000)),
        ("A short noisy end", noisy_end, 200, 500),
        *(("A half-hidden walk, without a change", hidden_walk, n, 400) for n in (200, 1000)),
        *(("A walk with heavy tails, without a change", heavy_walk, n, 400) for n in (200, 1000)),
        *(
            (f"A jump of {jump} every 100 values", partial(alternating, jump=jump), n, count)
            for jump in (3, 5)
            for n, count in [(1000, 100), (30_000, 20)]
        ),
    ]
    rows = []
    for name, make, n, count in series:
        found = _run(draw(make(n), count)).n_changes
        rows.append(
            [name, f"{n:,}", count, percent(np.mean(found > 0), 0), f"{np.median(found):g}"]
        )
    store_table("segment-misses", ["Series", "n", "Runs", "Any change", "Median number"], rows)


def main() -> None:
    cases()
    misses()
