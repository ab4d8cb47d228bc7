"""One cell of Kirch's study: 10,000 series of 80, with 1,000 frequency resamples each."""

import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any
from unittest import mock

import breakstat as bs
from breakstat import _core as core

from . import peers
from .report import store_table, write_table
from .scaling import peak_megabytes
from .speed import scaled
from .timing import duration, race, timed

MODEL = bs.simulate.ARMA(0.3)
TEST = partial(bs.cusum_test, method="frequency", n_resamples=1000, long_run_variance=1 / 0.7**2)
CELL = partial(
    bs.study, {"calm": MODEL}, {"test": TEST}, n=80, n_repetitions=10_000, rng=1, workers=1
)


def serial_seconds(work: Callable[..., object]) -> float:
    """How long the calling thread of a two-thread run spends outside the core's parallel loops."""
    inside = 0.0

    def clocked(owner: type, name: str) -> Any:
        function = getattr(owner, name)

        def timed_call(*arguments: object) -> Any:
            nonlocal inside
            started = time.perf_counter()
            result = function(*arguments)
            if threading.current_thread() is threading.main_thread():
                inside += time.perf_counter() - started
            return result

        return mock.patch.object(owner, name, timed_call)

    with clocked(core.CusumPlan, "run"), clocked(core.Layout, "simulate"):
        total = timed(partial(work, workers=2), 1e-3)()
    return total - inside


def serial_shares() -> None:
    """In one test, all that a single resample needs counts as serial."""
    data, long = MODEL.sample(200, n_series=2000, rng=1).values, MODEL(10**6, 1)
    test, many = partial(bs.cusum_test, long), partial(bs.batch, bs.cusum_test, data)
    rows = []
    for name, work, serial in [
        ("A batch of 2,000 series of 200 values", many, partial(serial_seconds, many)),
        ("The study above", CELL, partial(serial_seconds, CELL)),
        ("One test of 10⁶ values", test, timed(partial(test, n_resamples=1, workers=1))),
    ]:
        whole, part = race(timed(partial(work, workers=1)), serial, rounds=3)
        share = part / whole
        rows.append([name, duration(whole), f"{100 * share:.2f}%", f"{64 / (1 + 63 * share):.0f}"])
    store_table("serial-shares", ["Work", "Time", "Serial share", "Gain on 64 cores"], rows)


def cell() -> None:
    data = MODEL.sample(80, n_series=10_000, rng=1).values
    one, two, early, bare, numpy = race(
        timed(CELL),
        timed(partial(CELL, workers=2)),
        timed(partial(CELL, stop_above=0.1)),
        timed(partial(bs.batch, TEST, data, workers=1)),
        scaled(lambda count: [peers.numpy_frequency(x, 1000) for x in data.T[:count]], 300, 10_000),
        rounds=5,
    )
    setup = "model, test = bs.simulate.ARMA(), partial(bs.cusum_test, method='asymptotic')"
    code = "bs.study(dict(a=model), dict(b=test), n=80, n_repetitions={})"
    fewer, more = (peak_megabytes(setup, code.format(count)) for count in (100_000, 1_100_000))
    rows = [
        ["Time on one thread", duration(one)],
        ["Over the bare `batch` call", f"{one / bare:.2f}"],
        ["Times faster than batched NumPy", f"{numpy / one:.1f}"],
        ["Gain from a second core", f"{one / two:.2f}"],
        ["Gain from `stop_above=0.1` without a change", f"{one / early:.2f}"],
        ["Peak memory for each further repetition", f"{more - fewer:.0f} bytes"],
    ]
    write_table("study-speed", ["Measure", "Value"], rows)


def main() -> None:
    cell()
    serial_shares()
