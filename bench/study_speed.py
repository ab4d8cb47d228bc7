"""One cell of Kirch's study: 10,000 series of 80, with 1,000 frequency resamples each."""

import threading
import time
from functools import partial
from typing import Any
from unittest import mock

import breakstat as bs
from breakstat import _core as core

from . import peers
from .report import write_table
from .scaling import peak_megabytes
from .speed import scaled
from .timing import duration, race, timed

MODEL = bs.simulate.ARMA(0.3)
TEST = partial(bs.cusum_test, method="frequency", n_resamples=1000, long_run_variance=1 / 0.7**2)
CELL = partial(
    bs.study, {"calm": MODEL}, {"test": TEST}, n=80, n_repetitions=10_000, rng=1, workers=1
)


def serial_seconds() -> float:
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
        total = timed(partial(CELL, workers=2))()
    return total - inside


def main() -> None:
    data = MODEL.sample(80, n_series=10_000, rng=1).values
    one, two, early, bare, numpy, outside = race(
        timed(CELL),
        timed(partial(CELL, workers=2)),
        timed(partial(CELL, stop_above=0.1)),
        timed(partial(bs.batch, TEST, data, workers=1)),
        scaled(lambda count: [peers.numpy_frequency(x, 1000) for x in data.T[:count]], 300, 10_000),
        serial_seconds,
        rounds=5,
    )
    serial = outside / one
    setup = "model, test = bs.simulate.ARMA(), partial(bs.cusum_test, method='asymptotic')"
    code = "bs.study(dict(a=model), dict(b=test), n=80, n_repetitions={})"
    fewer, more = (peak_megabytes(setup, code.format(count)) for count in (100_000, 1_100_000))
    rows = [
        ["Time on one thread", duration(one)],
        ["Over the bare `batch` call", f"{one / bare:.2f}"],
        ["Times faster than batched NumPy", f"{numpy / one:.1f}"],
        ["Gain from a second core", f"{one / two:.2f}"],
        ["Gain from `stop_above=0.1` without a change", f"{one / early:.2f}"],
        ["Serial fraction", f"{100 * serial:.2f}%"],
        [
            "Gain on 64 cores, a projection by Amdahl's law",
            f"{1 / (serial + (1 - serial) / 64):.0f}",
        ],
        ["Peak memory for each further repetition", f"{more - fewer:.0f} bytes"],
    ]
    write_table("study-speed", ["Measure", "Value"], rows)
