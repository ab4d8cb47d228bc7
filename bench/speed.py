"""Whole calls on one thread, beside their peers."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Sized
from functools import partial
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import fastcpd
import numpy as np
import pyhomogeneity
import ruptures
from skchange.detectors import FPOP, MovingWindow, SeededBinarySegmentation

import breakstat as bs

from . import peers
from .models import THESIS, muhsal_model
from .report import show_table, write_table
from .timing import Timer, duration, on_two_threads, race, race_briefly, timed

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


class Contest(NamedTuple):
    name: str
    call: Call
    peer: str
    timer: Timer

    def row(self) -> list[object]:
        ours, theirs = race_briefly(timed(partial(self.call, workers=1)), self.timer)
        return [self.name, self.peer, f"{theirs / ours:.3g}"]


def _mean_contests() -> Iterator[Contest]:
    def contest(name: str, call: Call, peer: str, theirs: Call) -> Contest:
        return Contest(name, call, peer, scaled(theirs, 2000, 9999))

    def homogeneity(x: np.ndarray, count: int) -> object:
        return pyhomogeneity.buishand_q_test(x, sim=count)

    for name, method, peer, theirs in [
        ("permutation", bs.Permutation(), "SciPy", peers.scipy_permutation),
        ("permutation", bs.Permutation(), "A numba loop", peers.numba_permutation),
        (
            "permutation",
            bs.Permutation(),
            "Bare crossed shuffles in numba",
            peers.bare_crossed_shuffles,
        ),
        ("blocks of 10", BLOCKS, "arch", peers.arch_block),
        ("frequency", bs.Frequency(), "NumPy", peers.numpy_frequency),
        ("sieve", bs.Sieve(), "NumPy", peers.numpy_sieve),
        ("bootstrap", bs.Bootstrap(), "pyHomogeneity", homogeneity),
    ]:
        call = partial(bs.cusum_test, X, method=method)
        yield contest(f"`cusum_test`, {name}", call, peer, partial(theirs, X))
    stepped = X + 2 * (np.arange(1000) >= 400)
    locate, by_arch = partial(bs.locate_change, stepped), partial(peers.arch_interval, stepped)
    yield contest("`locate_change`, blocks of 10", partial(locate, method=BLOCKS), "arch", by_arch)
    mosum = partial(bs.mosum_test, X, 50, method="permutation")
    by_numpy = partial(peers.numpy_mosum, X, 50)
    yield contest("`mosum_test`, permutation, G = 50", mosum, "NumPy", by_numpy)


def _segment_contests() -> Iterator[Contest]:
    million = np.random.default_rng(1).normal(size=10**6)
    scan = partial(bs.segment, million, bandwidth=1000, method="asymptotic", confidence_level=None)
    yield Contest("`segment`, asymptotic, G = 1,000, n = 10⁶", scan, "mosum", mosum_timer())
    windows = timed(lambda: MovingWindow(bandwidth=1000).fit_predict(million[:, None]))
    yield Contest("The same", scan, "skchange", windows)


def _other_contests() -> Iterator[Contest]:
    eeg = muhsal_model("AR8", changed=False)(512, 1)
    call: Call = partial(bs.autoregression_test, eeg, n_resamples=1000, **THESIS)
    timer = timed(partial(peers.numpy_pair_bootstrap, eeg, 6, 1000))
    name = "`autoregression_test`, 512 × 12, 1,000 resamples"
    yield Contest(name, call, "NumPy", timer)
    for n, length, run in [(1000, 10, 200), (10_000, 25, 3)]:
        x = NOISE(n, 1)
        table = peers.block_sums(x, length)
        test = partial(bs.distribution_test, x, method=bs.BlockBootstrap(length), n_resamples=999)
        for kind in ("cvm", "ks"):
            timer = scaled(partial(peers.numpy_distribution, table, length, kind), run, 999)
            name = f"`distribution_test`, {kind}, n = {n:,}, blocks of {length}, 999 resamples"
            yield Contest(name, partial(test, statistic=kind), "NumPy", timer)


def against_peers() -> None:
    contests = chain(_mean_contests(), _segment_contests(), _other_contests())
    write_table("speed", ["Call", "Peer", "Times faster"], [c.row() for c in contests])


_SEGMENTERS: dict[str, Callable[[np.ndarray], Sized]] = {
    "`segment`": lambda x: bs.segment(x, rng=1, workers=1).changes,
    "`segment`, asymptotic": lambda x: bs.segment(x, method="asymptotic", workers=1).changes,
    "fastcpd, `detect_mean`": lambda x: fastcpd.detect_mean(x).cp_set,
    **{
        f"skchange, `{kind.__name__}`": lambda x, kind=kind: kind().fit_predict(x[:, None])
        for kind in (MovingWindow, SeededBinarySegmentation, FPOP)
    },
    "ruptures, `KernelCPD`": lambda x: ruptures.KernelCPD("linear").fit_predict(
        x, pen=2 * np.log(len(x))
    )[:-1],
}


def segmenters() -> None:
    columns = {}
    for n, count in [(1000, 3), (10**5, 9), (10**5, 999)]:
        x = np.random.default_rng(1).normal(size=n)
        x.reshape(count + 1, -1)[1::2] += 2
        found = [len(find(x)) for find in _SEGMENTERS.values()]
        times = race_briefly(*(timed(partial(find, x)) for find in _SEGMENTERS.values()))
        columns[f"n = {n:,}, {count} changes"] = [
            f"{duration(time)} ({k})" for time, k in zip(times, found, strict=True)
        ]
    write_table("segmenters", ["Tool", *columns], zip(_SEGMENTERS, *columns.values(), strict=True))


def among_ourselves() -> None:
    short = NOISE.sample(80, n_series=10_000, rng=1).values
    many = partial(bs.batch, bs.cusum_test, short, n_resamples=199)
    one, two = race(timed(partial(many, workers=1)), on_two_threads(many))
    mosum = partial(bs.mosum_test, X, method="permutation", workers=1)
    kernels = ("uniform", "triangular", "epanechnikov", "arch", "absolute", "square")
    uniform, *others = race(*(timed(partial(mosum, 50, kernel=name)) for name in kernels))
    widths = race(*(timed(partial(mosum, width, kernel="arch")) for width in (5, 50, 400)))
    rows = [
        ["Two-thread gain of `batch`, 10,000 series of 80", f"{one / two:.2f}"],
        ["Slowest kernel over the uniform one", f"{max(others) / uniform:.2f}"],
        [
            "Slowest over fastest of the bandwidths 5, 50 and 400",
            f"{max(widths) / min(widths):.2f}",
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
        ]
    )
    show_table("other-speed", ["Measure", "Value"], rows)


def main() -> None:
    against_peers()
    segmenters()
    among_ourselves()
