"""The bootstraps of residuals and the self-normalised statistic: size, power and speed."""

import runpy
from collections.abc import Callable
from functools import cache, partial

import numpy as np
from arch.bootstrap import StationaryBootstrap

import breakstat as bs

from . import peers
from .calibration import size_and_power_table
from .estimate import rejections
from .models import PANEL, panel_with_jump
from .report import DOCS, percent, show_table, write_table
from .timing import duration, race_briefly, timed

NAMES = ("stationary", "tapered", "dependent-wild", "tft")
X = bs.simulate.ARMA(0.5)(1000, 1)
RESAMPLES, OF_PEERS = 9999, 1000


def level() -> None:
    test = partial(bs.cusum_test, n_resamples=499)
    methods = ("sieve", "block", "frequency", *NAMES)
    tests = {method: partial(test, method=method) for method in methods}
    tests["self-normalised"] = partial(test, statistic="self-normalised", method="asymptotic")
    size = rejections(PANEL, tests, 200, 4000)
    size_and_power_table("schemes", size, rejections(panel_with_jump(7, 200), tests, 200, 1000))

    procedures = {
        "`cusum_test`": test,
        "`mosum_test`, G = 50": partial(bs.mosum_test, bandwidth=50, n_resamples=499),
        "`distribution_test`": partial(bs.distribution_test, n_resamples=499),
        "`variance_test`": partial(bs.variance_test, n_resamples=499),
    }
    rows = []
    for name, procedure in procedures.items():
        tests = {method: partial(procedure, method=method) for method in NAMES}
        rates = rejections({"calm": bs.simulate.ARMA(0.4)}, tests, 300, 4000)
        rows.append([name, *map(percent, rates.iloc[0])])
    show_table("schemes-level", ["Test", *NAMES], rows)


def _in_numpy(draw: Callable[..., peers.Array], tuning: int) -> object:
    drawn = (
        draw(X - X.mean(), size, peers.RNG, tuning) for size in peers.batches(OF_PEERS, len(X))
    )
    return [peers.studentised_cusum(rows) for rows in drawn]


def _in_arch() -> object:
    return StationaryBootstrap(10, X).apply(lambda y: peers.studentised_cusum(y[None]), OF_PEERS)


def speed() -> None:
    test = partial(bs.cusum_test, X, workers=1)
    twins = runpy.run_path(str(DOCS.parent / "tests" / "twins" / "schemes.py"))
    rows = []
    for name in NAMES:
        draw = twins[name.replace("-", "_")]
        method = test(method=name).method
        tuning = method.neighbours if name == "tft" else method.length
        calls = partial(test, method=name), partial(_in_numpy, draw, tuning), _in_arch
        ours, *others = race_briefly(*map(timed, calls))
        gains = (other * RESAMPLES / OF_PEERS / ours for other in others)
        rows.append([name, duration(ours), *(f"{gain:.0f}" for gain in gains)])
    write_table("schemes-speed", ["Method", "Time", "Times NumPy", "Times arch"], rows)

    rows = []
    for n in (80, 200, 1000, 5000):
        x = bs.simulate.ARMA(0.5)(n, 1)
        stored = cache(
            lambda count, x=x: x[:, None] * np.sign(peers.RNG.normal(size=(len(x), count)))
        )
        own = bs.Scheme(lambda residuals, count, rng, stored=stored: stored(count))
        calls = (partial(bs.cusum_test, x, method=method, workers=1) for method in (own, "sieve"))
        ours, sieve = race_briefly(*map(timed, calls))
        rows.append([f"{n:,}", f"{ours / sieve:.2f}"])
    show_table("own-scheme-cost", ["n", "Time over that of the sieve"], rows)


def main() -> None:
    level()
    speed()
