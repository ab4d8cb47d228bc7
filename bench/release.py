"""The checkout beside an installed release, in one run.

BREAKSTAT_RELEASE names the Python of an environment that holds the release.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from .report import write_table
from .timing import Timer, duration, race

_SERVER = """
import sys, time, warnings
import numpy as np, breakstat as bs
warnings.simplefilter("ignore")
noise, blocks = bs.simulate.ARMA(0.5), bs.BlockBootstrap
x, longer, eeg = noise(1000, 1), noise(10_000, 1), bs.simulate.Channels(noise, 12)(512, 1)
stepped = x + 2 * (np.arange(1000) >= 400)
million = np.random.default_rng(1).normal(size=10**6)
nine = million[:10**5] + 2 * (np.arange(10**5) // 10**4 % 2)
short = noise.sample(80, n_series=2000, rng=1).values
for line in sys.stdin:
    call, calls, started = compile(line, "call", "eval"), 0, time.perf_counter()
    while (elapsed := time.perf_counter() - started) < 0.1:
        eval(call)
        calls += 1
    print(elapsed / calls, flush=True)
"""

_DISTRIBUTION = "distribution_test({}, statistic='{}', method=blocks({}), n_resamples=999)"
CALLS = {
    "`cusum_test`, permutation": "cusum_test(x, method='permutation')",
    "`cusum_test`, blocks of 10": "cusum_test(x, method=blocks(10))",
    "`cusum_test`, frequency": "cusum_test(x, method='frequency')",
    "`cusum_test`, sieve": "cusum_test(x)",
    "`cusum_test`, bootstrap": "cusum_test(x, method='bootstrap')",
    "`locate_change`, blocks of 10": "locate_change(stepped, method=blocks(10))",
    "`locate_change`, sieve": "locate_change(stepped)",
    "`mosum_test`, permutation, G = 50": "mosum_test(x, 50, method='permutation')",
    "`mosum_test`, sieve, G = 50": "mosum_test(x, 50)",
    "`segment`, asymptotic, G = 1,000, n = 10⁶": (
        "segment(million, bandwidth=1000, method='asymptotic', confidence_level=None)"
    ),
    "`segment`, 1 change": "segment(stepped)",
    "`segment`, n = 10⁵, 9 changes": "segment(nine)",
    "`autoregression_test`, 512 × 12, 1,000 resamples": (
        "autoregression_test(eeg, 6, tested_lags=2, search=(250, 490), n_resamples=1000)"
    ),
    "`distribution_test`, sieve, 999 resamples": "distribution_test(x, n_resamples=999)",
    **{
        f"`distribution_test`, {kind}, n = {n}, blocks of {length}, 999 resamples": (
            _DISTRIBUTION.format(series, kind, length)
        )
        for series, n, length in [("x", "1,000", 10), ("longer", "10,000", 25)]
        for kind in ("cvm", "ks")
    },
    "`batch`, 2,000 series of 80, 199 resamples": "batch(bs.cusum_test, short, n_resamples=199)",
    "`cusum_test`, asymptotic, n = 100": "cusum_test(x[:100], method='asymptotic')",
}


@contextmanager
def _server(python: str) -> Iterator[subprocess.Popen[str]]:
    environment = {**os.environ, "OMP_NUM_THREADS": "1"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with subprocess.Popen([python, "-I", "-c", _SERVER], env=environment, **pipes) as process:
        yield process


def _timer(process: subprocess.Popen[str], call: str) -> Timer:
    def timer() -> float:
        print(f"bs.{call}", file=process.stdin)
        return float(process.stdout.readline())

    return timer


def main() -> None:
    if "BREAKSTAT_RELEASE" not in os.environ:
        print("Skipped: set BREAKSTAT_RELEASE to the Python of an environment with release 0.1.0.")
        return
    rows = []
    with _server(sys.executable) as ours, _server(os.environ["BREAKSTAT_RELEASE"]) as released:
        for name, call in CALLS.items():
            now, then = race(_timer(ours, call), _timer(released, call), rounds=9)
            rows.append([name, duration(now), f"{now / then:.2f}"])
    write_table("release", ["Call", "Time", "Over that of 0.1.0"], rows)
