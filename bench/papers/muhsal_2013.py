"""Muhsal (2013): size and power in chapter 3, and the variance estimators of chapter 7."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import breakstat as bs
from breakstat.simulate import ARMA, Model, Piecewise

from ..estimate import SEED, rejections
from ..models import EPIDEMIC, SINGLE, THESIS, TWELVE_CHANNELS, muhsal_model
from ..report import percent, store_table, write_table

APART = [125, 250, 375]
THESIS_TEST = partial(bs.autoregression_test, method="asymptotic", baseline=250, **THESIS)


def chapter_3() -> None:
    rows = []
    for name in SINGLE | EPIDEMIC:
        test = partial(bs.autoregression_test, n_resamples=199, **THESIS)
        if name in EPIDEMIC:
            test = partial(test, alternative="epidemic", weight=None)
        tests = {
            "Default": test,
            "`baseline=250`": partial(test, baseline=250),
            "`block`": partial(test, method="block"),
            "Blocks of 5, Ŝ, baseline": partial(
                test, method=bs.BlockBootstrap(5), covariance="long-run", baseline=250
            ),
            "Limit, baseline": partial(test, method="asymptotic", baseline=250),
        }
        # Twelve channels are slow, but these two lie near the edge of the band that we want.
        count = 8000 if name in ("AR8", "ARMAZ5") else 2000 if name in TWELVE_CHANNELS else 4000
        sizes = rejections(
            {name: muhsal_model(name, changed=False)},
            tests,
            512,
            count,
        )
        powers = rejections(
            {name: muhsal_model(name)}, tests, 512, 300 if name in TWELVE_CHANNELS else 1000
        )
        rows.append(
            [name, *(f"{percent(sizes[t][name])} ({percent(powers[t][name], 0)})" for t in tests)]
        )
    write_table("autoregression", ["Model", *tests], rows)


def size_and_power(
    calm: dict[str, Model], changed: dict[str, Model], tests: dict[str, Any], count: int
) -> list[list[str]]:
    sizes, powers = (rejections(models, tests, 512, count) for models in (calm, changed))
    return [
        [name, *(f"{percent(sizes[t][name])} ({percent(powers[t][name], 0)})" for t in tests)]
        for name in calm
    ]


def orders() -> None:
    """Section 3.1."""
    weak, strong = (-0.1, 0.1, 0, 0, -0.1, -0.1), (-0.1, 0.1, 0, 0.2, -0.3, -0.2)
    coefficients = {
        "AR1": (weak, (-0.4, *weak[1:])),
        "AR2": (strong, (-0.2, 0.3, *strong[2:])),
        "AR3": (strong, (-0.1, 0.2, 0, 0.4, -0.1, -0.2)),
    }
    calm = {name: ARMA(before) for name, (before, _) in coefficients.items()}
    changed = {
        name: ARMA(before).with_change(330, ar=after)
        for name, (before, after) in coefficients.items()
    }
    tests = {
        "p = 6, p′ = 2": THESIS_TEST,
        "p = 6, p′ = 6": partial(THESIS_TEST, tested_lags=6),
        "p = 2, Ĉ": partial(THESIS_TEST, order=2),
        "p = 2, Ŝ": partial(THESIS_TEST, order=2, covariance="long-run"),
    }
    store_table("muhsal-orders", ["Model", *tests], size_and_power(calm, changed, tests, 4000))


def dependence() -> None:
    """Section 3.4."""
    rows = []
    for name in ("ARMAZ5", "ARMA6Z"):
        test = (
            THESIS_TEST
            if name in SINGLE
            else partial(THESIS_TEST, alternative="epidemic", weight=None)
        )
        forms = {
            "Independent": {"common_variance": 0},
            "Common term inside": {},
            "Common term after": {"common_term": "after"},
        }
        calm, changed = (
            {
                label: replace(muhsal_model(name, is_changed), **form)
                for label, form in forms.items()
            }
            for is_changed in (False, True)
        )
        rows.append([name, *(cell for _, cell in size_and_power(calm, changed, {"": test}, 2000))])
    store_table("muhsal-dependence", ["Model", *forms], rows)


def steps(
    means: list[int], at: list[int], variances: tuple[int, ...] = (1, 1, 1, 1), **law: Any
) -> Piecewise:
    regimes = zip(means, variances, strict=True)
    return Piecewise(
        [ARMA(mean=mean, scale=variance**0.5, **law) for mean, variance in regimes], at
    )


def found_in_place(model: Piecewise, **options: Any) -> str:
    """How often each change is found within 10 of its place, and no other."""
    values = model.sample(500, n_series=1000, rng=SEED).values
    method = "asymptotic" if options else "sieve"
    found = bs.batch(
        bs.segment,
        values,
        method=method,
        n_resamples=199,
        confidence_level=None,
        rng=SEED,
        **options,
    )
    right = [
        len(at) == len(model.at) and np.abs(at - model.at).max() <= 10 for at in found.locations
    ]
    return percent(np.mean(right), 0)


def bandwidths() -> None:
    close, widths = [200, 250, 320], (25, 40, 50, 75, 100)
    models = {
        "Means 1, 3, 5, 3, far apart": steps([1, 3, 5, 3], APART),
        "Means 1, 3, 5, 3": steps([1, 3, 5, 3], close),
        "Means 1, 3, 1, 3": steps([1, 3, 1, 3], close),
        "Those, in t₃ noise": steps([1, 3, 1, 3], close, (3, 3, 3, 3), innovations="t", df=3),
    }
    rows = [
        [
            name,
            found_in_place(model, bandwidth=25, variance=model.regimes[0].scale ** 2),
            found_in_place(model, bandwidth=25, variance="global"),
            *(found_in_place(model, bandwidth=width, variance="local") for width in widths),
            found_in_place(model),
        ]
        for name, model in models.items()
    ]
    header = ["Series", "G = 25, known σ", "G = 25, global", *(f"G = {g}" for g in widths)]
    store_table("muhsal-bandwidths", [*header, "Our default"], rows)


def variances() -> None:
    models = {
        "2, 4; 1, 5": steps([2, 4], [250], (1, 5)),
        "2, 4; 5, 1": steps([2, 4], [250], (5, 1)),
        "1, 3, 5, 3; 3, 1, 3, 1": steps([1, 3, 5, 3], APART, (3, 1, 3, 1)),
        "1, 3, 5, 3; 5, 1, 5, 1": steps([1, 3, 5, 3], APART, (5, 1, 5, 1)),
        "1, 3, 4, 3; 5, 1, 5, 1": steps([1, 3, 4, 3], APART, (5, 1, 5, 1)),
    }
    sides = ("local", "left", "right", "min")
    rows = [
        [
            name,
            *(found_in_place(model, bandwidth=40, variance=side) for side in sides),
            found_in_place(model),
        ]
        for name, model in models.items()
    ]
    store_table("muhsal-variances", ["Means; variances", *sides, "Our default"], rows)


def chosen_orders() -> None:
    """Section 4.2: the level where a criterion chooses the order on the baseline."""
    models = {name: muhsal_model(name, changed=False) for name in ("AR5", "AR6")}
    models["0.3 at lag 1, 0.5 at lag 9"] = ARMA([0.3, 0, 0, 0, 0, 0, 0, 0, 0.5])
    test = partial(bs.autoregression_test, baseline=250, n_resamples=199)
    tests = {
        f"{order.upper()}, {name}": partial(test, order=order, **options)
        for name, options in [("two lags", {"tested_lags": 2}), ("all lags", {})]
        for order in ("aic", "bic")
    }
    sizes = rejections(models, tests, 512, 4000)
    rows = [[name, *map(percent, row)] for name, row in sizes.iterrows()]
    store_table("autoregression-orders", ["Model", *tests], rows)


def main() -> None:
    chosen_orders()
    orders()
    chapter_3()
    dependence()
    bandwidths()
    variances()
