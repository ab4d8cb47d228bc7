"""Whole calls on one thread, beside their peers."""

import os
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pyhomogeneity
import ruptures
from skchange.detectors import MovingWindow

import breakstat as bs

from . import peers
from .models import THESIS, muhsal_model
from .report import write_table
from .timing import Timer, duration, race, timed

NOISE = bs.simulate.ARMA(0.5)
X = NOISE(1000, 1)
BLOCKS = bs.BlockBootstrap(10)


def scaled(work: Callable[[int], object], run: int, stated: int) -> Timer:
    """For a slow peer whose cost is proportional to its resamples: time fewer, and scale up."""
    timer = timed(partial(work, run))
    return lambda: timer() * stated / run


def mosum_timer() -> Timer:
    """The package mosum pins old versions of NumPy and pandas, so it has its own environment."""
    python = Path(os.environ.get("MOSUM_VENV", ".venv-mosum")) / "bin" / "python"
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", python.parent.parent], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", "mosum==0.1.0"], check=True)
    code = (
        "import mosum, numpy, timeit; x = numpy.random.default_rng(1).normal(size=10**6);"
        "scan = lambda: mosum.mosum(x, G=1000, boundary_extension=False);"
        "scan(); print(timeit.timeit(scan, number=3) / 3)"
    )
    return lambda: float(subprocess.check_output([python, "-I", "-c", code]))


def compare(
    name: str,
    call: Callable[..., object],
    cells: int,
    peer: str,
    timer: Timer,
    target: int | None,
    rounds: int = 7,
) -> list[object]:
    call()
    one, two, theirs = race(
        timed(partial(call, workers=1)), timed(partial(call, workers=2)), timer, rounds=rounds
    )
    gain = f"{one / two:.2f}" if cells else ""
    each = f"{1e9 * one / cells:.1f}" if cells else ""
    return [name, duration(one), each, gain, peer, f"{theirs / one:.3g}", target or ""]


def steps(n: int, every: int) -> np.ndarray:
    return np.random.default_rng(1).normal(size=n) + 2 * (np.arange(n) // every % 2)


def against_peers() -> None:
    cusum, cells = partial(bs.cusum_test, X), 9999 * 1000
    stepped = X + 2 * (np.arange(1000) >= 400)
    long, million = steps(10**5, 10**4), np.random.default_rng(1).normal(size=10**6)
    eeg = muhsal_model("AR8", changed=False)(512, 1)
    rows = [
        compare(
            "`cusum_test`, permutation",
            partial(cusum, method="permutation"),
            cells,
            "SciPy",
            scaled(partial(peers.scipy_permutation, X), 2000, 9999),
            15,
        ),
        compare(
            "`cusum_test`, blocks of 10",
            partial(cusum, method=BLOCKS),
            cells,
            "arch",
            scaled(partial(peers.arch_block, X), 2000, 9999),
            80,
        ),
        compare(
            "`cusum_test`, frequency",
            partial(cusum, method="frequency"),
            cells,
            "NumPy",
            scaled(partial(peers.numpy_frequency, X), 2000, 9999),
            10,
        ),
        compare(
            "`cusum_test`, sieve",
            cusum,
            cells,
            "NumPy",
            scaled(partial(peers.numpy_sieve, X), 2000, 9999),
            10,
        ),
        compare(
            "`cusum_test`, bootstrap",
            partial(cusum, method="bootstrap"),
            cells,
            "pyHomogeneity",
            scaled(lambda count: pyhomogeneity.buishand_q_test(X, sim=count), 1000, 9999),
            None,
        ),
        compare(
            "`locate_change`, blocks of 10",
            partial(bs.locate_change, stepped, method=BLOCKS),
            cells,
            "arch",
            scaled(partial(peers.arch_interval, stepped), 2000, 9999),
            50,
        ),
        compare(
            "`mosum_test`, permutation, G = 50",
            partial(bs.mosum_test, X, 50, method="permutation"),
            cells,
            "NumPy",
            scaled(partial(peers.numpy_mosum, X, 50), 2000, 9999),
            8,
        ),
        compare(
            "`segment`, asymptotic, G = 1,000, n = 10⁶",
            partial(
                bs.segment, million, bandwidth=1000, method="asymptotic", confidence_level=None
            ),
            0,
            "mosum",
            mosum_timer(),
            10,
            3,
        ),
        compare(
            "the same",
            partial(
                bs.segment, million, bandwidth=1000, method="asymptotic", confidence_level=None
            ),
            0,
            "skchange",
            timed(lambda: MovingWindow(bandwidth=1000).fit_predict(million[:, None])),
            None,
            3,
        ),
        compare(
            "`segment`, n = 10⁵, 9 changes",
            partial(bs.segment, long),
            999 * 10**5,
            "ruptures",
            timed(lambda: ruptures.KernelCPD("linear").fit_predict(long, pen=2 * np.log(10**5))),
            5,
            3,
        ),
        compare(
            "`autoregression_test`, 512 × 12, 1,000 resamples",
            partial(bs.autoregression_test, eeg, n_resamples=1000, **THESIS),
            1000 * 512,
            "NumPy",
            timed(partial(peers.numpy_pair_bootstrap, eeg, 6, 1000)),
            10,
        ),
    ]
    for n, length, target, run in [(1000, 10, 25, 200), (10_000, 25, 80, 5)]:
        x = NOISE(n, 1)
        table = peers.block_sums(x, length)
        for name in ("cvm", "ks"):
            call = partial(
                bs.distribution_test,
                x,
                statistic=name,
                method=bs.BlockBootstrap(length),
                n_resamples=999,
            )
            timer = scaled(partial(peers.numpy_distribution, table, length, name), run, 999)
            title = f"`distribution_test`, {name}, n = {n:,}, blocks of {length}, 999 resamples"
            rows.append(compare(title, call, 999 * n, "NumPy", timer, target, 5))
    header = [
        "Call",
        "Time",
        "ns per value and resample",
        "Two-thread gain",
        "Peer",
        "Times faster",
        "Target",
    ]
    write_table("speed", header, rows)


def among_ourselves() -> None:
    short = NOISE.sample(80, n_series=10_000, rng=1).values
    many = partial(bs.batch, bs.cusum_test, short, n_resamples=199)
    one, two = race(timed(partial(many, workers=1)), timed(partial(many, workers=2)), rounds=5)
    (tiny,) = race(timed(partial(bs.cusum_test, X[:100], method="asymptotic")))
    mosum = partial(bs.mosum_test, X, method="permutation", workers=1)
    kernels = ("uniform", "triangular", "epanechnikov", "arch", "absolute", "square")
    uniform, *others = race(*(timed(partial(mosum, 50, kernel=name)) for name in kernels), rounds=5)
    widths = race(
        *(timed(partial(mosum, width, kernel="arch")) for width in (5, 50, 400)), rounds=5
    )
    rows = [
        ["Two-thread gain of `batch`, 10,000 series of 80", f"{one / two:.2f}", "1.8"],
        ["One asymptotic `cusum_test` of 100 values", duration(tiny), "100 µs"],
        ["Slowest kernel over the uniform one", f"{max(others) / uniform:.2f}", "at most 2"],
        [
            "Slowest over fastest of the bandwidths 5, 50 and 400",
            f"{max(widths) / min(widths):.2f}",
            "",
        ],
    ]

    trials = muhsal_model("AR8").sample(512, n_series=252, rng=1).values
    options = {"order": 6, "tested_lags": 2, "n_resamples": 1000, "workers": 1}
    statistics = [
        {"alternative": a, "statistic": s} for a in ("single", "epidemic") for s in ("max", "sum")
    ]
    for search in [(250, 490), None]:
        test = partial(bs.autoregression_test, trials[..., 0], search=search, **options)
        m1, m2, m3, m4 = race(*(timed(partial(test, **each)) for each in statistics))
        rows.append(
            [
                f"M3 over M1 and M4 over M2, `search={search}`",
                f"{m3 / m1:.1f} and {m4 / m2:.1f}",
                "at most 4",
            ]
        )
    options |= {"search": (250, 490), "baseline": 250, "workers": 2}
    whole = timed(
        lambda: [bs.batch(bs.autoregression_test, trials, **options, **each) for each in statistics]
    )
    rows.append(
        [
            "The thesis's study: 252 trials, M1 to M4, 1,000 resamples, two threads",
            duration(whole()),
            "",
        ]
    )
    write_table("other-speed", ["Measure", "Value", "Target"], rows)


def main() -> None:
    against_peers()
    among_ourselves()
