"""What acts on a series besides its changes, and the scale on which it does."""

import itertools
import math
from collections.abc import Iterable, Mapping
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from .. import _checks
from .._input import Series
from .._input.regressors import read_regressors
from .._runtime.backend import core
from .._types import FloatArray

Period: TypeAlias = Literal["auto"] | float | Iterable[float] | None
Transform: TypeAlias = Literal["auto", "log", "none"]

OWN_SLOPES = ("piecewise", "bends")
FIXED_TRENDS = ("none", "steady")
TRENDS = ("auto", *FIXED_TRENDS, *OWN_SLOPES)
_MAX_PERIODS = 5
_MOST_HARMONICS = 12  # Of a period, before the data ask for more.


class Influences(NamedTuple):
    in_core: core.Influences
    transform: str
    names: tuple[Any, ...] = ()
    """Of the regressors."""
    given: bool = False
    """Whether the user named any."""
    n_columns: int = 0
    """About how many the regressors and a given season have."""

    @property
    def asked(self) -> str | None:
        """The transform, unless there can be none."""
        return None if self.transform == "none" else self.transform


def _count_waves(periods: list[float]) -> int:
    return sum(min(math.ceil(period) - 1, 2 * _MOST_HARMONICS) for period in periods)


def _check_periods(period: Any, span: float, n: int) -> list[float]:
    listed = np.asarray(period).tolist() if isinstance(period, np.ndarray) else period
    if isinstance(listed, str):
        _checks.one_of("period", listed, ["auto"], "None, a number, or a list of numbers")
    items = itertools.islice(listed, _MAX_PERIODS + 1) if isinstance(listed, Iterable) else [listed]
    periods = sorted({_checks.number("period", item, 2, math.inf, "[)") for item in items})
    if len(periods) > _MAX_PERIODS:
        raise ValueError(f"period is past the limit of {_MAX_PERIODS} entries.")
    if periods and 2 * periods[-1] > span + 1e-6:
        raise ValueError(
            f"period={periods[-1]:g} does not fit twice into a series that spans {span:g} steps; "
            f"use {f'at most {span / 2:g}, or ' * (span >= 4)}period=None."
        )
    _checks.length(
        n, _count_waves(periods) + 3, user=f"period={', '.join(f'{p:g}' for p in periods)}"
    )
    return periods


def _wave_columns(periods: list[float], times: FloatArray) -> FloatArray:
    frequencies = [
        number / period
        for period in periods
        for number in range(1, min(int(period / 2), _MOST_HARMONICS) + 1)
    ]
    angles = 2 * np.pi * (np.outer(times, frequencies) % 1)
    return np.round(np.hstack([np.cos(angles), np.sin(angles)]), 12)


def check_influences(
    series: Series,
    trend: str,
    period: Period,
    may_choose: bool,
    regressors: object = None,
    transform: str = "none",
    adopts_cycle: bool = False,
    beside: Mapping[str, FloatArray] | None = None,
) -> Influences:
    """`may_choose` tells whether period="auto" looks for anything, and `adopts_cycle` whether
    it goes beyond the periods that the labels suggest. `beside` has further columns of the fit.
    """
    scale = core.Transform[transform.upper()]
    is_auto = isinstance(period, str) and period == "auto"
    if trend == "none" and regressors is None and (period is None or (is_auto and not may_choose)):
        rows = np.zeros(0) if series.kept is None else series.times()
        return Influences(core.Influences(transform=scale, times=rows), transform)

    n, is_even = series.shape[0], series.kept is None and series.clock.times is None
    times = np.zeros(0) if is_even else series.times()
    span = n if is_even else float(np.ptp(times if series.kept is None else times[series.kept])) + 1
    periods = [] if is_auto or period is None else _check_periods(period, span, n)
    if trend == "steady":
        _checks.length(n, 5, user="trend='steady'")

    has_line = trend in ("steady", *OWN_SLOPES)
    columns, names = np.zeros((0, 0)), ()
    if regressors is not None:
        known = {"the intercept": np.ones((len(series.values), 1))}
        if has_line:
            known["the trend"] = series.times()[:, None]
        if periods:
            known["the season"] = _wave_columns(periods, series.times())
        columns, names = read_regressors(regressors, series, known | dict(beside or {}))

    chooses = is_auto and may_choose
    likely = sorted(p for p in series.clock.seasons if 2 <= p <= span / 2) if chooses else []
    in_core = core.Influences(
        trend=core.Trend[trend.upper()],
        transform=scale,
        times=times,
        periods=periods or likely,
        chooses_periods=chooses,
        undated=chooses and not any(series.clock.seasons.values()),
        adopts_cycle=chooses and adopts_cycle,
        regressors=list(columns.T),
    )
    return Influences(
        in_core,
        transform,
        names,
        bool(periods or names or has_line),
        len(names) + _count_waves(periods),
    )
