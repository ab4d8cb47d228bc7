"""One resample a repetition beside 999, at n = 200."""

from functools import partial

import numpy as np

import breakstat as bs

from .estimate import estimate, rejections
from .models import PANEL, panel_with_jump
from .report import percent, store_table, write_table
from .timing import duration, race, timed

TESTS = {
    "`cusum_test`": bs.cusum_test,
    "`cusum_test`, frequency": partial(bs.cusum_test, method="frequency"),
    "`cusum_test`, blocks": partial(bs.cusum_test, method="block"),
    "`mosum_test`, G = 20": partial(bs.mosum_test, bandwidth=20),
    "`regression_test`": partial(bs.regression_test, regressors=bs.simulate.ARMA(0.5)(200, 1)),
    "`distribution_test`": bs.distribution_test,
    "`autoregression_test`": bs.autoregression_test,
}


def speed() -> None:
    rows = []
    for name, test in TESTS.items():
        study = partial(bs.study, {"calm": PANEL["ar0.5"]}, n=200, rng=1, workers=1)
        full, warp = race(
            timed(partial(study, {name: partial(test, n_resamples=999)}, n_repetitions=250)),
            timed(partial(study, {name: test}, n_repetitions=4000, warp_speed=True)),
            rounds=5,
        )
        rows.append([name, duration(warp / 4000), f"{full / 250 / (warp / 4000):.1f}"])
    write_table("warp-speed", ["Test", "A repetition", "Times faster"], rows)


def accuracy() -> None:
    rows = []
    for name, test in TESTS.items():
        full = {name: partial(test, n_resamples=199)}
        gaps = [
            estimate(models, {name: test}, 200, count, warp_speed=True)("rejection_rate")[name]
            - rejections(models, full, 200, count)[name]
            for models, count in [(PANEL, 10_000), (panel_with_jump(7, 200), 1000)]
        ]
        worst = np.abs(gaps[0]).idxmax()
        power = "" if "autoregression" in name else percent(gaps[1].mean())
        rows.append(
            [name, percent(gaps[0].mean()), f"{percent(gaps[0][worst])} on `{worst}`", power]
        )
    store_table("warp-accuracy", ["Test", "Size, mean", "Size, worst", "Power, mean"], rows)


def main() -> None:
    speed()
    accuracy()
