"""The automatic choices of `segment`: logarithms, seasons, cycles and rolling means."""

from collections.abc import Callable

import numpy as np
import pandas as pd

import breakstat as bs

from .estimate import SEED
from .hard_noise import Noise, ar1
from .report import percent, show_table, write_table
from .reports import Case, draw, share_right
from .scaling import measure
from .tails import show_tails
from .timing import duration


def _dated(series: Noise, unit: str) -> Noise:
    def dated(rng: np.random.Generator) -> pd.Series:
        values = series(rng)
        return pd.Series(values, pd.date_range("2024-01-01", periods=len(values), freq=unit))

    return dated


def weekend_calls(n: int, at: int, moved: float, memory: float) -> Case:
    """Calls of the weekend move to weekdays. The weekly total stays."""
    t = np.arange(n)
    mean = 50 + 8 * (t % 7 < 5) + (t >= at) * np.where(t % 7 < 5, 0.4 * moved, -moved)
    return Case(_dated(lambda rng: mean + 3 * ar1(rng, memory, n), "D"), [at], 10)


def growing_season(n: int, at: int, growth: float, fall: float, noise: float) -> Case:
    t = np.arange(n)
    logs = growth * t + 0.3 * np.cos(np.pi * t / 6) + np.log1p(-fall) * (t >= at)
    return Case(_dated(lambda rng: 100 * np.exp(logs + noise * ar1(rng, 0.3, n)), "MS"), [at], 2)


def rolling_mean(n: int, width: int, jump: float, memory: float) -> Case:
    step = jump * (np.arange(n + width - 1) >= n // 2 + width // 2)
    window = np.ones(width) / width
    return Case(
        lambda rng: np.convolve(step + ar1(rng, memory, len(step)), window, "valid"), [n // 2], 10
    )


def own_cycle(n: int, period: float, second: float, jump: float, memory: float) -> Case:
    angles, at = 2 * np.pi * np.arange(n) / period, 7 * n // 12
    mean = 3 * np.sin(angles) + second * np.cos(2 * angles) + jump * (np.arange(n) >= at)
    return Case(lambda rng: mean + ar1(rng, memory, n), [at] * (jump > 0), 10)


def office(weeks: int, minutes: int, busy: float, memory: float, changes: list[int]) -> Case:
    hours = np.arange(weeks * 10_080 // minutes) * minutes / 60
    mean = 10 + busy * ((hours % 168 < 120) & (hours % 24 >= 9) & (hours % 24 < 17))
    mean += 2 * np.searchsorted(changes, np.arange(len(mean)), side="right")
    series = _dated(lambda rng: mean + ar1(rng, memory, len(mean)), f"{minutes}min")
    return Case(series, changes, 10, count=100)


CASES = {
    "weekend-calls": (weekend_calls(364, 210, 10, 0), weekend_calls(250, 90, 12, 0.4)),
    "growing-season": (
        growing_season(180, 50, 0.01, 0.15, 0.03),
        growing_season(132, 85, 0.014, 0.2, 0.04),
    ),
    "rolling-mean": (rolling_mean(400, 15, 2.5, 0), rolling_mean(550, 24, 3, 0.3)),
    "own-cycle": (own_cycle(600, 37, 0, 1.5, 0), own_cycle(800, 44.6, 1, 2, 0.3)),
    "office-minutes": (office(2, 1, 5, 0, []), office(3, 5, 8, 0.3, [4000])),
}


def cases() -> None:
    rows = [
        [f"`{name}`", *(percent(share_right(c, draw(c.series, c.count)), 0) for c in pair)]
        for name, pair in CASES.items()
    ]
    write_table("choices-cases", ["Series", "As designed for", "Cousin"], rows)


def tails() -> None:
    nulls: dict[str, Callable[[float], Noise]] = {
        "Growth with a growing season, 120 months": lambda memory: _dated(
            lambda rng: np.exp(
                np.arange(120) / 100
                + 0.3 * np.cos(np.pi * np.arange(120) / 6)
                + 0.03 * ar1(rng, memory, 120)
            ),
            "MS",
        ),
        "A constant weekly season, 200 days": lambda memory: (
            weekend_calls(200, 0, 0, memory).series
        ),
        "A cycle of 23.4, 300 values": lambda memory: own_cycle(300, 23.4, 0, 0, memory).series,
        "A rolling mean of 7, 200 values": lambda memory: rolling_mean(200, 7, 0, memory).series,
        "Office hours, 4 weeks by the hour": lambda memory: office(4, 60, 5, memory, []).series,
    }
    rows = [
        [
            name,
            *(
                show_tails(
                    bs.batch(
                        bs.segment, draw(make(memory), 2000), confidence_level=None, rng=SEED
                    ).pvalue
                )
                for memory in (0, 0.5)
            ),
        ]
        for name, make in nulls.items()
    ]
    write_table("choices-tails", ["Series", "Independent noise", "AR(1) of 0.5"], rows)


_OFFICE = """
import pandas as pd
times = pd.date_range("2015-01-05", periods={}, freq="{}")
busy = (times.day_of_week < 5) & (times.hour >= 9) & (times.hour < 17)
t = np.arange(len(times))
noise = np.random.default_rng(1).normal(size=len(t))
x = pd.Series(10 + 5 * busy + {} + (t >= 60_000) + noise, times)
"""


def cost() -> None:
    rows = []
    for name, setup in {
        "Ten years by the hour, with a yearly season": (
            87_660,
            "h",
            "3 * np.cos(t * np.pi / 4383)",
        ),
        "100,000 values by the minute": (100_000, "min", 0),
    }.items():
        seconds, megabytes = measure(_OFFICE.format(*setup), "bs.segment(x, rng=1, workers=1)")
        rows.append([name, duration(seconds), f"{megabytes:.0f}"])
    show_table("choices-cost", ["Office hours", "Time", "MB"], rows)


def main() -> None:
    cases()
    tails()
    cost()
