"""How often the intervals for effects cover the truth."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

import breakstat as bs
from breakstat.simulate import ARMA, Model

from .models import PANEL
from .report import percent, store_table, write_table

SEED = 20261229
RUNS = 2000
Judge = Callable[[np.random.Generator], bool | None]
"""Draws a series, and tells whether an interval covers the truth; None if it found no change."""


def draw(noise: Model, n: int, count: int, seed: int = SEED) -> np.ndarray:
    rng = np.random.default_rng(seed)
    return np.column_stack([noise(n, rng) for _ in range(count)])


def single_jumps(procedure: Any, noise: np.ndarray, jump: float) -> Any:
    """The changes of the series in which it finds just one, and no new slope."""
    x = noise + jump * (np.arange(len(noise)) >= len(noise) // 2)[:, None]
    found = bs.batch(procedure, x, n_resamples=199, rng=1).changes_frame()
    return found[~found.series.duplicated(keep=False) & (found.slope_change == 0)]


def jump_found_half_the_time(procedure: Any, noise: Model, n: int) -> float:
    pilot, jump = draw(noise, n, 300, SEED + 1), 1.0
    for _ in range(8):
        jump *= np.exp(0.8 * (0.5 - len(single_jumps(procedure, pilot, jump)) / pilot.shape[1]))
    return jump


def jumps() -> None:
    cases = [(bs.segment, n, factor) for n in (100, 200) for factor in (1, 2)]
    cases += [(bs.cusum_test, n, 1) for n in (100, 200)]
    rows = []
    for name, noise in PANEL.items():
        row = [f"`{name}`"]
        for procedure, n, factor in cases:
            jump = factor * jump_found_half_the_time(procedure, noise, n)
            found = single_jumps(procedure, draw(noise, n, 2 * RUNS // factor), jump)
            row.append(percent(np.mean((found.jump_low <= jump) & (jump <= found.jump_high))))
        rows.append(row)
    header = [
        f"`{procedure.__name__}`, n = {n}, {'half found' if factor == 1 else 'twice that jump'}"
        for procedure, n, factor in cases
    ]
    write_table("effect-jumps", ["Noise", *header], rows)


def holds(interval: Any, truth: float) -> bool:
    return bool(interval[0] <= truth <= interval[1])


def coverage(judge: Judge, runs: int = RUNS) -> str:
    rng = np.random.default_rng(SEED)
    verdicts = [judge(rng) for _ in range(runs)]
    return percent(np.mean([verdict for verdict in verdicts if verdict is not None]))


segment = partial(bs.segment, n_resamples=99, rng=1, workers=1)


def judge_slope(noise: Model, n: int, rise: float, rng: np.random.Generator) -> bool | None:
    """The trend rises by this much over the whole series."""
    found = segment(noise(n, rng) + rise * np.arange(n) / n)
    return None if found.changes else holds(found.segments[0].slope_interval, rise / n)


def slopes() -> None:
    cases = [(n, rise) for n in (100, 200) for rise in (0, 2, 8)]
    rows = [
        [f"`{name}`", *(coverage(partial(judge_slope, noise, *case)) for case in cases)]
        for name, noise in PANEL.items()
    ]
    header = [f"n = {n}, {f'a rise of {rise}' if rise else 'no trend'}" for n, rise in cases]
    write_table("effect-slopes", ["Noise", *header], rows)


def mann_kendall(x: np.ndarray) -> np.ndarray:
    """The p-value for each column, from the normal approximation. There are no ties."""
    n = len(x)
    score = sum(np.sign(x[t] - x[:t]).sum(axis=0) for t in range(1, n))
    return 2 * stats.norm.sf((abs(score) - 1) / np.sqrt(n * (n - 1) * (2 * n + 5) / 18))


def trend() -> None:
    cases = [(40, "auto"), (100, "auto"), (400, "auto"), (100, "steady")]
    series = {f"`{name}`": (noise, 0) for name, noise in PANEL.items()}
    series |= {"A trend in `iid`": (ARMA(), 4), "A trend in `ar0.5`": (ARMA(0.5), 8)}
    rows = []
    for name, (noise, size) in series.items():
        row = [name]
        for n, form in cases:
            x = draw(noise, n, 2 * RUNS) + size * np.sqrt(12 / n**3) * np.arange(n)[:, None]
            found = bs.batch(bs.segment, x, trend=form, n_resamples=99, rng=1)
            both = found.trend_pvalue, mann_kendall(x)
            row.append(" / ".join(percent(np.mean(pvalues <= 0.05)) for pvalues in both))
        rows.append(row)
    header = [f"n = {n}" + ', `trend="steady"`' * (form == "steady") for n, form in cases]
    store_table("trend-pvalue", ["Series", *header], rows)


def other_cases(noise: Model, n: int = 200) -> Iterator[tuple[str, Judge]]:
    t = np.arange(n)
    late = t >= 0.6 * n

    def case(make: Any, read: Any, truth: float, **options: Any) -> Judge:
        def judge(rng: np.random.Generator) -> bool | None:
            x, further = make(noise(n, rng), noise(n, rng))
            found = segment(x, **options, **further)
            interval = read(found) if len(found.changes) == 1 else None
            return None if interval is None else holds(interval, truth)

        return judge

    def plain(signal: Any) -> Any:
        return lambda e, _: (signal + e, {})

    def of_change(name: str) -> Any:
        return lambda found: getattr(found.changes[0], f"{name}_interval")

    def of_last(name: str) -> Any:
        return lambda found: getattr(found.segments[1], f"{name}_interval")

    def growing(e: Any, _: Any) -> Any:
        return np.exp(3 - 0.5 * late + 0.2 * e), {"transform": "log"}

    season, ramp = 2 * np.sin(2 * np.pi * t / 52), 0.06 * (t - 0.6 * n) * late
    yield "The level after a jump", case(plain(1.5 * late), of_last("level"), 1.5, trend="none")
    yield "A jump in percent", case(plain(5 + 1.5 * late), of_change("percent"), 30, trend="none")
    fall = np.expm1(-0.5)
    yield "The same under logarithms", case(growing, of_change("percent"), 100 * fall)
    yield "A jump under logarithms", case(growing, of_change("jump"), np.exp(3) * fall)
    steady = {"trend": "steady", "period": 52}
    signal = 3 * late + 0.02 * t + season
    yield "A jump beside a trend and a season", case(plain(signal), of_change("jump"), 3, **steady)
    yield "That trend", case(plain(signal), of_last("slope"), 0.02, **steady)
    yield "A bend", case(plain(ramp), of_change("slope_change"), 0.06, trend="piecewise")
    yield "The slope after it", case(plain(ramp), of_last("slope"), 0.06, trend="piecewise")
    yield (
        "A ratio of spreads",
        case(lambda e, _: (e * (1 + late), {}), of_change("ratio"), 2, changes_in="variance"),
    )
    yield (
        "A fixed coefficient",
        case(
            lambda e, z: (2 * late + z + e, {"regressors": z}),
            lambda found: found.coefficient_intervals[0],
            1,
        ),
    )
    yield (
        "A coefficient after its change",
        case(
            lambda e, z: (z * (1 + late) + e, {"regressors": z}),
            lambda found: found.segments[1].coefficient_intervals[0],
            2,
            changes_in="coefficients",
        ),
    )
    yield (
        "A correlation after its change",
        case(
            lambda e, z: (np.column_stack([z, np.where(late, 0.8 * z + 0.6 * e, e)]), {}),
            lambda found: tuple(end[0, 1] for end in found.segments[1].correlation_interval),
            0.8,
            changes_in="correlation",
        ),
    )


def others() -> None:
    noises = {"Independent": ARMA(), "AR(1) 0.5": ARMA(0.5), "`t3`": PANEL["t3"]}
    columns = [dict(other_cases(noise)) for noise in noises.values()]
    rows = [[name, *(coverage(column[name], 1000) for column in columns)] for name in columns[0]]
    write_table("effect-others", ["Interval for", *noises], rows)


def main() -> None:
    jumps()
    slopes()
    trend()
    others()
