"""Timing on a machine whose speed wanders."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

import breakstat as bs

Timer = Callable[[], float]


def timed(work: Callable[[], object], least: float = 0.1) -> Timer:
    """A timer that repeats the work for at least this long, and gives the mean in seconds."""

    def timer() -> float:
        calls, started = 0, time.perf_counter()
        while (elapsed := time.perf_counter() - started) < least:
            work()
            calls += 1
        return elapsed / calls

    return timer


def on_two_threads(call: Callable[..., object]) -> Timer:
    """A virtual machine may take a few tenths of a second to get an idle core back."""
    wake = timed(partial(bs.cusum_test, bs.datasets.nile(), workers=2), 0.3)
    measure = timed(partial(call, workers=2))

    def timer() -> float:
        wake()
        return measure()

    return timer


def _fastest_round(rounds: list[list[float]]) -> list[float]:
    times = np.array(rounds)
    paces = np.exp(np.log(times).mean(axis=1, keepdims=True))
    return list(np.median(times / paces, axis=0) * paces.min())


def race(*timers: Timer, rounds: int = 11) -> list[float]:
    """The time of each in the machine's fastest round.

    They take turns, so that all meet the same conditions. Their ratios are medians over the rounds.
    """
    return _fastest_round([[timer() for timer in timers] for _ in range(rounds)])


def race_briefly(*timers: Timer) -> list[float]:
    """The same with nine rounds, or with as few as three once they have taken a quarter minute."""
    rounds: list[list[float]] = []
    started = time.monotonic()
    while len(rounds) < (9 if time.monotonic() - started < 15 else 3):
        rounds.append([timer() for timer in timers])
    return _fastest_round(rounds)


def duration(seconds: float) -> str:
    value, unit = next(
        (seconds * f, u)
        for f, u in [(1, "s"), (1e3, "ms"), (1e6, "µs")]
        if seconds * f >= 1 or u == "µs"
    )
    return f"{value:.0f} {unit}" if value >= 100 else f"{value:.3g} {unit}"
