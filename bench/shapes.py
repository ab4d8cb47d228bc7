"""Series with trends and seasons. Each takes a generator, and is paired with its true changes."""

import numpy as np
import pandas as pd

from .hard_noise import Noise, ar1

Shape = tuple[Noise, list[int]]

_T = np.arange(200)


def _ramp(start: int, n: int = 200) -> np.ndarray:
    return np.maximum(np.arange(n) - start, 0)


def _wave(period: float, n: int) -> np.ndarray:
    return np.cos(2 * np.pi * np.arange(n) / period)


def _dated(values: np.ndarray, frequency: str) -> pd.Series:
    return pd.Series(values, pd.date_range("2024-01-01", periods=len(values), freq=frequency))


def _weekly_sales(rng: np.random.Generator) -> pd.Series:
    """Weekends sell a third of a weekday, and the level rises by a quarter after 120 days."""
    level = np.where(_T % 7 < 5, 100, 100 / 3) * np.where(_T < 120, 1, 1.25)
    return _dated(level + 8 * rng.normal(size=200), "D")


def _office_load(rng: np.random.Generator) -> pd.Series:
    """Eight weeks of hours, high from nine to five on weekdays, with a new base load after five."""
    hours = np.arange(8 * 168)
    is_open = (hours % 168 < 120) & (hours % 24 >= 9) & (hours % 24 < 17)
    return _dated(10 * is_open + 3 * (hours >= 840) + ar1(rng, 0.5, len(hours)), "h")


# The defaults were tuned with these in view.
TUNED: dict[str, Shape] = {
    "weak-trend": (lambda rng: ar1(rng) + _T / 100, []),
    "trend": (lambda rng: ar1(rng) + _T / 20, []),
    "walk": (lambda rng: rng.normal(size=200).cumsum(), []),
    "temperatures": (lambda rng: _dated(10 - 9 * _wave(12, 120) + ar1(rng, 0.3, 120), "MS"), []),
    "step": (lambda rng: ar1(rng) + 2 * (_T >= 100), [100]),
    "big-step": (lambda rng: rng.normal(size=200) + 12 * (_T >= 8), [8]),
    "two-up": (lambda rng: ar1(rng) + 2.5 * (_T >= 70) + 2.5 * (_T >= 140), [70, 140]),
    "kink": (lambda rng: ar1(rng) + _ramp(100) / 10, [100]),
    "drop-on-climb": (lambda rng: ar1(rng) + _T / 20 - 5 * (_T >= 120), [120]),
    "weekly-sales": (_weekly_sales, [120]),
}

# These played no part in setting the penalties of steps and lines.
HELD_OUT: dict[str, Shape] = {
    "plateau": (lambda rng: ar1(rng, 0.3, 300) + np.minimum(np.arange(300), 120) / 15, [120]),
    "falling": (lambda rng: rng.standard_t(4, 150) - np.arange(150) / 10, []),
    "hourly-on-slope": (
        lambda rng: _dated(3 * _wave(24, 720) + np.arange(720) / 100 + ar1(rng, 0.6, 720), "h"),
        [],
    ),
    "rise-rest-fall": (
        lambda rng: ar1(rng, 0.4, 450) + (_ramp(0, 450) - _ramp(150, 450) - _ramp(300, 450)) / 10,
        [150, 300],
    ),
    "jump-and-bend": (lambda rng: ar1(rng, 0.3) + 4 * (_T >= 80) - _ramp(80) / 15, [80]),
    "drifting-walk": (lambda rng: (0.3 + rng.standard_t(5, 500)).cumsum(), []),
    "yearly-in-weeks": (
        lambda rng: _dated(
            2 * _wave(365.25 / 7, 260)
            + np.arange(260) / 40
            + 4 * (_ramp(169, 260) > 0)
            + ar1(rng, 0.3, 260),
            "W",
        ),
        [170],
    ),
    "office-load": (_office_load, [840]),
}
