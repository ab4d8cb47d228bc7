"""Growth with the length, cliffs, and the wait for Ctrl-C."""

import contextlib
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np

import breakstat as bs

from .report import store_table, write_table
from .timing import duration, race, timed

NOISE = bs.simulate.ARMA(0.5)
LENGTHS = [10**3, 10**4, 10**5, 10**6]
# Each with the resamples that it is timed with at n = 10⁶. Shorter series get more.
CALLS = {
    "cusum_test(x)": 1999,
    "cusum_test(x, method='permutation')": 99,
    "cusum_test(x, method='frequency')": 79,
    "locate_change(x)": 99,
    "mosum_test(x, 50)": 99,
    "distribution_test(x)": 11,
    "distribution_test(x, statistic='ks')": 7,
    "autoregression_test(x, 2)": 39,
}

_MEASURE = """
import resource, time, warnings
from functools import partial
import numpy as np, breakstat as bs
warnings.simplefilter("ignore")
def resident(field):
    return int(open("/proc/self/status").read().split(field)[1].split()[0]) * 1024 / 1e6
{}
before, started = resident("VmRSS:"), time.perf_counter()
{}
print(time.perf_counter() - started, resident("VmHWM:") - before)
"""


def measure(setup: str, code: str, python: str = sys.executable) -> tuple[float, float]:
    """In a new process: the seconds that `code` takes, and the megabytes that it adds."""
    seconds, megabytes = subprocess.check_output(
        [python, "-I", "-c", _MEASURE.format(setup, code)]
    ).split()
    return float(seconds), float(megabytes)


def peak_megabytes(setup: str, code: str) -> float:
    return measure(setup, code)[1]


def growth() -> None:
    rows = []
    for call, at_longest in CALLS.items():
        counts = [min((at_longest + 1) * factor, 10_000) - 1 for factor in (250, 25, 4, 1)]
        timers = [
            timed(
                partial(
                    eval,
                    f"bs.{call[:-1]}, n_resamples={count}, workers=1)",
                    {"bs": bs, "x": NOISE(n, 1)},
                )
            )
            for n, count in zip(LENGTHS, counts, strict=True)
        ]
        costs = 1e9 * np.array(race(*timers, rounds=3)) / LENGTHS / counts
        rows.append([f"`{call}`", *(f"{cost:.3g}" for cost in costs)])
    store_table("growth", ["Call", "n = 10³", "10⁴", "10⁵", "10⁶"], rows)


def segment_growth() -> None:
    rows = []
    for name, length in [
        ("No change", 1.0),
        ("9 changes", 0.1),
        ("A change every 100 values", 100),
    ]:
        timers = []
        for n in LENGTHS:
            x = bs.simulate.ARMA()(n, 1)
            x.reshape(-1, length if length > 1 else round(length * n))[1::2] += 2
            timers.append(timed(partial(bs.segment, x, rng=1, workers=1)))
        rows.append([name, *map(duration, race(*timers, rounds=3))])
    write_table("segment-growth", ["`segment(x)`", "n = 10³", "10⁴", "10⁵", "10⁶"], rows)


def cliffs() -> None:
    cases = {
        "n = 1,000": (1000, 1, 9999),
        "Prime n = 1,009": (1009, 1, 9999),
        "19 resamples": (1000, 1, 19),
        "5,000 series of 20, 99 resamples": (20, 5000, 99),
    }
    rows = []
    for name, (n, count, resamples) in cases.items():
        data = NOISE.sample(n, n_series=count, rng=1).values
        call = (
            partial(bs.cusum_test, data) if count == 1 else partial(bs.batch, bs.cusum_test, data)
        )
        methods = ("sieve", "permutation", "block", "frequency")
        times = race(
            *(timed(partial(call, method=m, n_resamples=resamples, workers=1)) for m in methods),
            rounds=7,
        )
        rows.append([name, *(f"{1e9 * t / data.size / resamples:.1f}" for t in times)])
    store_table("cliffs", ["`cusum_test`", *methods], rows)


def longest_wait(call: Callable[[], object], seconds: float = 4.0) -> float:
    """The longest time for which Python could not run a signal handler, early in a call."""
    moments = [time.perf_counter()]

    def note(number: int, frame: object) -> None:
        moments.append(time.perf_counter())
        if moments[-1] - moments[0] > seconds:
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    signal.signal(signal.SIGALRM, note)
    signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
    with contextlib.suppress(KeyboardInterrupt):
        call()
    signal.setitimer(signal.ITIMER_REAL, 0)
    return float(np.diff([*moments, time.perf_counter()]).max())


def interrupts() -> None:
    rows = []
    for n in (10**6, 10**7):
        x = NOISE(n, 1)
        calls = [
            bs.cusum_test,
            bs.locate_change,
            partial(bs.mosum_test, bandwidth=50),
            bs.segment,
            partial(bs.autoregression_test, order=2),
        ]
        calls += [bs.distribution_test, partial(bs.cusum_test, method="frequency")] * (n == 10**6)
        waits = [longest_wait(partial(call, x), 2 if n == 10**6 else 5) for call in calls]
        rows.append([f"{n:,}", f"{np.median(waits):.2f}", f"{max(waits):.2f}"])
    for n in (20_000, 200_000):
        x, regressors = NOISE(n, 1), np.random.default_rng(1).normal(size=(n, 100))
        calls = [bs.cusum_test, bs.regression_test, partial(bs.segment, changes_in="coefficients")]
        waits = [longest_wait(partial(call, x, regressors=regressors), 2) for call in calls]
        rows.append([f"{n:,}, with 100 regressors", f"{np.median(waits):.2f}", f"{max(waits):.2f}"])
    store_table("interrupts", ["n", "Median over the procedures", "Worst"], rows)


def main() -> None:
    interrupts()
    cliffs()
    growth()
    segment_growth()
