"""Whole calls on one thread, beside their peers."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyhomogeneity
import ruptures
from skchange.detectors import MovingWindow

import breakstat as bs

from . import peers
from .models import THESIS, muhsal_model
from .report import write_table
from .timing import Timer, duration, on_two_threads, race, timed

Call = Callable[..., object]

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


def duration_of(timer: Timer) -> float:
    """What one turn takes, which for a scaled timer is less than it reports."""
    return timed(timer)()


class Contest(NamedTuple):
    name: str
    call: Call
    cells: int
    """Values times resamples."""
    peer: str
    timer: Timer
    target: int | None

    def row(self) -> list[object]:
        ours = timed(partial(self.call, workers=1)), on_two_threads(self.call)
        one, two, theirs = race(*ours, self.timer, rounds=11 if duration_of(self.timer) < 2 else 3)
        rates = [f"{1e9 * one / self.cells:.1f}", f"{one / two:.2f}"] if self.cells else ["", ""]
        return [
            self.name,
            duration(one),
            *rates,
            self.peer,
            f"{theirs / one:.3g}",
            self.target or "",
        ]


def _mean_contests() -> Iterator[Contest]:
    def contest(name: str, call: Call, peer: str, theirs: Call, target: int | None) -> Contest:
        return Contest(name, call, 9999 * len(X), peer, scaled(theirs, 2000, 9999), target)

    def homogeneity(x: np.ndarray, count: int) -> object:
        return pyhomogeneity.buishand_q_test(x, sim=count)

    for name, method, peer, theirs, target in [
        ("permutation", bs.Permutation(), "SciPy", peers.scipy_permutation, 15),
        ("blocks of 10", BLOCKS, "arch", peers.arch_block, 80),
        ("frequency", bs.Frequency(), "NumPy", peers.numpy_frequency, 10),
        ("sieve", bs.Sieve(), "NumPy", peers.numpy_sieve, 10),
        ("bootstrap", bs.Bootstrap(), "pyHomogeneity", homogeneity, None),
    ]:
        call = partial(bs.cusum_test, X, method=method)
        yield contest(f"`cusum_test`, {name}", call, peer, partial(theirs, X), target)
    stepped = X + 2 * (np.arange(1000) >= 400)
    locate, by_arch = partial(bs.locate_change, stepped), partial(peers.arch_interval, stepped)
    yield contest(
        "`locate_change`, blocks of 10", partial(locate, method=BLOCKS), "arch", by_arch, 50
    )
    mosum = partial(bs.mosum_test, X, 50, method="permutation")
    by_numpy = partial(peers.numpy_mosum, X, 50)
    yield contest("`mosum_test`, permutation, G = 50", mosum, "NumPy", by_numpy, 8)


def _segment_contests() -> Iterator[Contest]:
    million = np.random.default_rng(1).normal(size=10**6)
    scan = partial(bs.segment, million, bandwidth=1000, method="asymptotic", confidence_level=None)
    yield Contest("`segment`, asymptotic, G = 1,000, n = 10⁶", scan, 0, "mosum", mosum_timer(), 10)
    windows = timed(lambda: MovingWindow(bandwidth=1000).fit_predict(million[:, None]))
    yield Contest("the same", scan, 0, "skchange", windows, None)

    n = 10**5
    x = million[:n] + 2 * (np.arange(n) // 10**4 % 2)
    kernel = timed(lambda: ruptures.KernelCPD("linear").fit_predict(x, pen=2 * np.log(n)))
    name = "`segment`, n = 10⁵, 9 changes"
    yield Contest(name, partial(bs.segment, x), 999 * n, "ruptures", kernel, 5)


def _other_contests() -> Iterator[Contest]:
    eeg = muhsal_model("AR8", changed=False)(512, 1)
    call: Call = partial(bs.autoregression_test, eeg, n_resamples=1000, **THESIS)
    timer = timed(partial(peers.numpy_pair_bootstrap, eeg, 6, 1000))
    name = "`autoregression_test`, 512 × 12, 1,000 resamples"
    yield Contest(name, call, 1000 * 512, "NumPy", timer, 10)
    for n, length, target, run in [(1000, 10, 25, 200), (10_000, 25, 80, 3)]:
        x = NOISE(n, 1)
        table = peers.block_sums(x, length)
        test = partial(bs.distribution_test, x, method=bs.BlockBootstrap(length), n_resamples=999)
        for kind in ("cvm", "ks"):
            timer = scaled(partial(peers.numpy_distribution, table, length, kind), run, 999)
            name = f"`distribution_test`, {kind}, n = {n:,}, blocks of {length}, 999 resamples"
            yield Contest(name, partial(test, statistic=kind), 999 * n, "NumPy", timer, target)


def against_peers() -> None:
    contests = chain(_mean_contests(), _segment_contests(), _other_contests())
    ours = ["Call", "Time", "ns per value and resample", "Two-thread gain"]
    write_table("speed", [*ours, "Peer", "Times faster", "Target"], [c.row() for c in contests])


def among_ourselves() -> None:
    short = NOISE.sample(80, n_series=10_000, rng=1).values
    many = partial(bs.batch, bs.cusum_test, short, n_resamples=199)
    one, two = race(timed(partial(many, workers=1)), on_two_threads(many))
    mosum = partial(bs.mosum_test, X, method="permutation", workers=1)
    kernels = ("uniform", "triangular", "epanechnikov", "arch", "absolute", "square")
    uniform, *others = race(*(timed(partial(mosum, 50, kernel=name)) for name in kernels))
    widths = race(*(timed(partial(mosum, width, kernel="arch")) for width in (5, 50, 400)))
    rows = [
        ["Two-thread gain of `batch`, 10,000 series of 80", f"{one / two:.2f}", "1.8"],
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
