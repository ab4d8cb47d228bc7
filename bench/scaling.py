"""Growth with the length, peak memory, cliffs, and how close the loops come to their bare parts."""

import contextlib
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np

import breakstat as bs
from breakstat import _core as core
from breakstat._options.methods import for_core
from breakstat._runtime.run import Run

from .report import write_table
from .timing import race, timed

NOISE = bs.simulate.ARMA(0.5)
LENGTHS = [10**3, 10**4, 10**5, 10**6]
# Each with the resamples that it is timed with at n = 10⁶. Shorter series get more.
CALLS = {
    "cusum_test(x)": 200,
    "cusum_test(x, method='permutation')": 100,
    "cusum_test(x, method='frequency')": 60,
    "locate_change(x)": 200,
    "mosum_test(x, 50)": 200,
    "distribution_test(x)": 12,
    "distribution_test(x, statistic='ks')": 4,
    "autoregression_test(x, 2)": 100,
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


def measure(setup: str, code: str) -> tuple[float, float]:
    """In a new process: the seconds that `code` takes, and the megabytes that it adds."""
    seconds, megabytes = subprocess.check_output(
        [sys.executable, "-c", _MEASURE.format(setup, code)]
    ).split()
    return float(seconds), float(megabytes)


def fastest(setup: str, code: str, n: int) -> tuple[float, float]:
    return min(measure(setup, code) for _ in range(3 if n < 10**6 else 1))


def peak_megabytes(setup: str, code: str) -> float:
    return measure(setup, code)[1]


def growth() -> None:
    rows = []
    for call, at_longest in CALLS.items():
        row: list[object] = [f"`{call}`"]
        memory = []
        for n in LENGTHS:
            count = at_longest * {10**3: 50, 10**4: 25, 10**5: 4, 10**6: 1}[n]
            code = f"bs.{call[:-1]}, n_resamples={count}, workers=1)"
            seconds, megabytes = fastest(f"x = bs.simulate.ARMA(0.5)({n}, 1)", code, n)
            row.append(f"{1e9 * seconds / n / count:.1f}")
            memory.append(f"{megabytes:.0f}")
        rows.append([*row, *memory[-2:]])
    write_table("growth", ["Call", "n = 10³", "10⁴", "10⁵", "10⁶", "MB at 10⁵", "MB at 10⁶"], rows)


def segment_growth() -> None:
    rows = []
    for name, every in [("No change", "n"), ("A change every 100 values", "100")]:
        setup = "n = {}; x = bs.simulate.ARMA()(n, 1); " + f"x.reshape(-1, {every})[1::2] += 2"
        code = "bs.segment(x, rng=1, workers=1)"
        times, sizes = zip(*(fastest(setup.format(n), code, n) for n in LENGTHS), strict=True)
        rows += [
            [f"{name}: seconds", *(f"{t:.3g}" for t in times)],
            [f"{name}: MB", *(f"{s:.1f}" for s in sizes)],
        ]
    write_table("segment-growth", ["`segment(x)`", "n = 10³", "10⁴", "10⁵", "10⁶"], rows)


def bare_parts() -> None:
    x = NOISE(1000, 1)
    rows = []
    for method in (
        bs.Permutation(),
        bs.Bootstrap(),
        bs.BlockBootstrap(10),
        bs.BlockPermutation(10),
        bs.Frequency(),
        bs.Sieve(2),
    ):
        draw = partial(
            core.draw_resamples,
            x[None],
            for_core(method),
            1000,
            Run(n_resamples=9999, details=False).for_core(),
        )
        bare, whole = race(
            timed(draw), timed(partial(bs.cusum_test, x, method=method, workers=1)), rounds=15
        )
        rows.append([method.name, f"{100 * bare:.2f}", f"{100 * whole:.2f}", f"{whole / bare:.2f}"])
    write_table("bare-parts", ["Method", "Resampler alone", "`cusum_test`", "Ratio"], rows)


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
    write_table("cliffs", ["`cusum_test`", *methods], rows)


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
    write_table("interrupts", ["n", "Median over the procedures", "Worst"], rows)


def main() -> None:
    interrupts()
    bare_parts()
    cliffs()
    growth()
    segment_growth()
