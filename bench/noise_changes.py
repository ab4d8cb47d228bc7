"""Changes in the variance, the distribution and the autoregression of the noise."""

from functools import partial

import numpy as np

import breakstat as bs
from breakstat.simulate import ARMA, Piecewise

from .estimate import SEED, estimate, rejections
from .models import PANEL
from .report import percent, store_table, write_table

COUNT = 1000
_test = partial(bs.variance_test, n_resamples=199)
KINDS = ("variance", "mean-and-variance", "distribution", "autoregression")
_SEARCHES = {kind: partial(bs.segment, changes_in=kind, n_resamples=199) for kind in KINDS}
_AR = PANEL["ar0.5"]
NUISANCES = {
    "A step of 2": _AR.with_change(0.5, mean=2),
    "A step of 3 near the end": _AR.with_change(0.9, mean=3),
    "Up and down by 10": _AR.with_epidemic(0.3, 0.6, mean=10),
    "A trend": _AR.with_trend(0.05),
    "A kink": _AR.with_trend([0, 0.1], at=[0.5]),
    "A season of 12": _AR.with_season(12, 5),
    "A cycle of 30": _AR.with_season(30, 5),
}
# Each with its kind and its length.
CHANGES = {
    "Spreads of 1, 3, 1": ("variance", 600, ARMA().with_epidemic(200, 400, scale=3)),
    "The same in `ar0.5`": ("variance", 600, _AR.with_epidemic(200, 400, scale=3)),
    "The mean by 2, then the spread by 2": (
        "mean-and-variance",
        600,
        Piecewise([_AR, ARMA(0.5, mean=2), ARMA(0.5, mean=2, scale=2)], [200, 400]),
    ),
    "Normal, exponential, normal": (
        "distribution",
        1500,
        ARMA().with_epidemic(500, 1000, innovations="exponential"),
    ),
    "Uniform, Laplace, uniform": (
        "distribution",
        1500,
        ARMA(innovations="uniform").with_epidemic(500, 1000, innovations="laplace"),
    ),
    "AR(1) of 0, 0.6, 0": (
        "autoregression",
        1500,
        ARMA().with_epidemic(500, 1000, ar=0.6, scale=0.8),
    ),
    "Lag 2 of 0.4, −0.4, 0.4": (
        "autoregression",
        1500,
        ARMA([0, 0.4]).with_epidemic(500, 1000, ar=[0, -0.4]),
    ),
}


def levels() -> None:
    searches = {kind: partial(call, confidence_level=None) for kind, call in _SEARCHES.items()}
    sizes = rejections(PANEL, {"test": _test} | searches, 200, COUNT)
    louder = {name: noise.with_change(0.5, scale=1.5) for name, noise in PANEL.items()}
    power = rejections(louder, {"test": _test}, 200, COUNT)["test"]
    rows = [
        [f"`{name}`", percent(power[name]), *map(percent, row)] for name, row in sizes.iterrows()
    ]
    write_table("noise-levels", ["Noise", "Power", "`variance_test`", *KINDS], rows)


def nuisances() -> None:
    searches = {kind: partial(_SEARCHES[kind], confidence_level=None) for kind in KINDS[::3]}
    sizes = rejections(NUISANCES, {"test": _test} | searches, 200, COUNT)
    rows = [[name, *map(percent, row)] for name, row in sizes.iterrows()]
    write_table("noise-nuisances", ["Mean", "`variance_test`", *searches], rows)


def counts() -> None:
    rows = []
    for name, (kind, n, model) in CHANGES.items():
        table = estimate({name: model}, {kind: _SEARCHES[kind]}, n, COUNT // 2)
        right, covered, error = (
            table(column).iloc[0, 0] for column in ("right_number", "coverage", "location_error")
        )
        rows.append([name, kind, n, percent(right), percent(covered), f"{error:.1f}"])
    header = ["Series", "`changes_in`", "n", "Exactly two", "Covers", "Mean error"]
    store_table("noise-counts", header, rows)


def cautions() -> None:
    cells = []
    for name, n in [("iid", 200), ("garch", 200), ("garch", 1000)]:
        data = PANEL[name].sample(n, n_series=500, rng=SEED).values
        results = list(bs.batch(_test, data, rng=SEED))
        cells.append(
            [
                f"`{name}`",
                n,
                percent(np.mean([result.pvalue <= 0.05 for result in results])),
                percent(np.mean(["clusters" in str(result) for result in results])),
            ]
        )
    store_table("noise-cautions", ["Noise", "n", "Rejects", "Cautions"], cells)


def main() -> None:
    levels()
    nuisances()
    counts()
    cautions()
