"""The checkout beside an installed release, and its instruction sets beside each other, in one run.

BREAKSTAT_RELEASE names the Python of an environment that holds the release. The comparisons with it
are only printed.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from breakstat._runtime.backend import instruction_sets

from .report import show_table, write_table
from .scaling import measure
from .timing import Timer, duration, race_briefly

_SERVER = """
import sys, time, warnings
import numpy as np, pandas as pd, breakstat as bs
warnings.simplefilter("ignore")
noise, blocks = bs.simulate.ARMA(0.5), bs.BlockBootstrap
long, eeg = noise(10**6, 1), bs.simulate.Channels(noise, 12)(512, 1)
x = long[:1000]
stepped = x + 2 * (np.arange(1000) >= 400)
million = np.random.default_rng(1).normal(size=10**6)
nine = million[:10**5] + 2 * (np.arange(10**5) // 10**4 % 2)
dense = million + 2 * (np.arange(10**6) // 100 % 2)
hours = np.arange(87_600)
waves = 2 * np.sin(2 * np.pi * hours / 24) + 3 * np.sin(2 * np.pi * hours / 8766)
dates = pd.date_range("2010", periods=len(hours), freq="h")
hourly = pd.Series(million[hours] + waves + (hours > 40_000), dates)
short = noise.sample(200, n_series=200, rng=1).values
print(flush=True)
for line in sys.stdin:
    call, calls, started = compile(line, "call", "eval"), 0, time.perf_counter()
    while (elapsed := time.perf_counter() - started) < 0.1:
        eval(call)
        calls += 1
    print(elapsed / calls, flush=True)
"""

# Those that single precision serves.
IN_FLOATS = {
    "`cusum_test`": "cusum_test(x)",
    "`cusum_test`, n = 10⁶, 499 resamples": "cusum_test(long, n_resamples=499)",
    "`cusum_test`, frequency": "cusum_test(x, method='frequency')",
    "`cusum_test`, frequency, n = 1,009": "cusum_test(long[:1009], method='frequency')",
    "`segment`, n = 10⁵, 9 changes": "segment(nine)",
}
_DISTRIBUTION = "distribution_test(long[:{}], statistic='{}', method=blocks({}), n_resamples=999)"
CALLS = IN_FLOATS | {
    "`segment`, the same, asymptotic": "segment(nine, method='asymptotic')",
    "`segment`, n = 10⁶, a change every 100 values": "segment(dense)",
    "`segment`, ten years of hourly values": "segment(hourly)",
    "`segment`, 1 change": "segment(stepped)",
    "`segment`, asymptotic, G = 1,000, n = 10⁶": (
        "segment(million, bandwidth=1000, method='asymptotic', confidence_level=None)"
    ),
    "`cusum_test`, permutation": "cusum_test(x, method='permutation')",
    "`cusum_test`, permutation, n = 10⁶, 99 resamples": (
        "cusum_test(long, method='permutation', n_resamples=99)"
    ),
    "`cusum_test`, permutation of blocks of 10": "cusum_test(x, method=bs.BlockPermutation(10))",
    "`cusum_test`, blocks of 10": "cusum_test(x, method=blocks(10))",
    "`cusum_test`, bootstrap": "cusum_test(x, method='bootstrap')",
    "`locate_change`": "locate_change(stepped)",
    "`locate_change`, blocks of 10": "locate_change(stepped, method=blocks(10))",
    "`mosum_test`, G = 50": "mosum_test(x, 50)",
    "`mosum_test`, G = 50, permutation": "mosum_test(x, 50, method='permutation')",
    "The same with the Epanechnikov kernel": (
        "mosum_test(x, 50, method='permutation', kernel='epanechnikov')"
    ),
    "`autoregression_test`, 512 × 12, 1,000 resamples": (
        "autoregression_test(eeg, 6, tested_lags=2, search=(250, 490), n_resamples=1000)"
    ),
    "`distribution_test`, 999 resamples": "distribution_test(x, n_resamples=999)",
    "`distribution_test`, ks, n = 10⁵, 63 resamples": (
        "distribution_test(long[:10**5], statistic='ks', n_resamples=63)"
    ),
    **{
        f"`distribution_test`, {kind}, n = {n:,}, blocks of {length}, 999 resamples": (
            _DISTRIBUTION.format(n, kind, length)
        )
        for n, length in [(1000, 10), (10_000, 25)]
        for kind in ("cvm", "ks")
    },
    **{
        f"`batch`, 200 series of {n}, {method}, 999 resamples": (
            f"batch(bs.cusum_test, short[:{n}], method='{method}', n_resamples=999)"
        )
        for n, method in [(80, "sieve"), (200, "sieve"), (80, "frequency"), (200, "permutation")]
    },
    "`study` at warp speed, 5,000 series of 200": (
        "study({'a': noise}, {'b': bs.cusum_test}, n=200, n_repetitions=5000, warp_speed=True)"
    ),
    "`cusum_test`, asymptotic, n = 100": "cusum_test(x[:100], method='asymptotic')",
}


@contextmanager
def _server(python: str, instruction_set: str = "") -> Iterator[subprocess.Popen[str]]:
    environment = {**os.environ, "BREAKSTAT_SIMD": instruction_set}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with subprocess.Popen([python, "-I", "-c", _SERVER], env=environment, **pipes) as process:
        process.stdout.readline()
        yield process


def _timer(process: subprocess.Popen[str], call: str, workers: int = 1) -> Timer:
    def ask(line: str) -> float:
        print(f"bs.{line[:-1]}, workers={workers})", file=process.stdin)
        return float(process.stdout.readline())

    def timer() -> float:
        for _ in range(3 * (workers > 1)):  # This wakes the second core.
            ask("cusum_test(x)")
        return ask(call)

    return timer


def _release() -> str | None:
    if "BREAKSTAT_RELEASE" not in os.environ:
        print("Skipped: set BREAKSTAT_RELEASE to the Python of an environment with the release.")
    return os.environ.get("BREAKSTAT_RELEASE")


def speed() -> None:
    if not (python := _release()):
        return
    rows, ratios, gains = [], [], []
    with _server(sys.executable) as ours, _server(python) as released:
        for name, call in CALLS.items():
            then, one, then_two, two = race_briefly(
                *(_timer(each, call, workers) for workers in (1, 2) for each in (released, ours))
            )
            rows.append([name, duration(one), f"{one / two:.2f}"])
            ratios.append([name, f"{then / one:.2f}", f"{then_two / two:.2f}"])
            gains.append(one / two)
    rows.append(["Median", "", f"{np.median(gains):.2f}"])
    write_table("release", ["Call", "Time", "Gain from a second thread"], rows)
    show_table("Times faster than the release", ["Call", "One thread", "Two threads"], ratios)


def memory() -> None:
    if not (python := _release()):
        return
    rows = []
    for call, n in {
        "cusum_test(x)": 10**6,
        "cusum_test(x, method='permutation')": 10**6,
        "cusum_test(x, method='frequency')": 10**6,
        "locate_change(x)": 10**6,
        "mosum_test(x, 50)": 10**6,
        "segment(x)": 10**6,
        "segment(stepped)": 10**6,
        "segment(stepped, method='asymptotic')": 10**6,
        "autoregression_test(x, 2)": 10**6,
        "distribution_test(x)": 10**5,
        "distribution_test(x, statistic='ks')": 10**5,
    }.items():
        setup = f"x = bs.simulate.ARMA(0.5)({n}, 1); stepped = x.copy()\n"
        setup += "stepped.reshape(10, -1)[1::2] += 2"
        code = f"bs.{call[:-1]}, n_resamples=19, rng=1, workers=1)"
        sizes = [measure(setup, code, each)[1] * 1e6 / n for each in (sys.executable, python)]
        rows.append([f"`{call}`", f"{n:,}", *(f"{size:.0f}" for size in sizes)])
    header = ["Call", "n", "Bytes a value"]
    write_table("memory", header, [row[:-1] for row in rows])
    show_table("Memory beside the release", [*header, "In the release"], rows)


def widths() -> None:
    if not {"avx2", "avx512"} <= set(instruction_sets()):
        print("Skipped: this needs a build with both avx2 and avx512, and a processor for them.")
        return
    rows = []
    with _server(sys.executable, "avx512") as wide, _server(sys.executable, "avx2") as narrow:
        for name, call in IN_FLOATS.items():
            fast, slow = race_briefly(_timer(wide, call), _timer(narrow, call))
            rows.append([name, f"{slow / fast:.2f}"])
    show_table("widths", ["Call", "Times faster with AVX-512 than with AVX2"], rows)


def main() -> None:
    speed()
    memory()
    widths()
