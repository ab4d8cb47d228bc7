"""Muhsal (2013): size and power in chapter 3, and the variance estimators of chapter 7."""

from functools import partial

import breakstat as bs
from breakstat.simulate import ARMA, Piecewise

from ..estimate import estimate, rejections
from ..models import EPIDEMIC, SINGLE, THESIS, TWELVE_CHANNELS, muhsal_model
from ..report import percent, write_table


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


def chapter_7() -> None:
    def steps(means: list[int], variances: list[int], at: list[int]) -> Piecewise:
        return Piecewise(
            [ARMA(mean=m, scale=v**0.5) for m, v in zip(means, variances, strict=True)], at
        )

    apart, close = [125, 250, 375], [200, 250, 320]
    models = {
        "Means 1, 3, 5, 3": steps([1, 3, 5, 3], [1] * 4, apart),
        "The same, close together": steps([1, 3, 5, 3], [1] * 4, close),
        "Variances 5, 1, 5, 1": steps([1, 3, 5, 3], [5, 1, 5, 1], apart),
        "Those, with means 1, 3, 4, 3": steps([1, 3, 4, 3], [5, 1, 5, 1], apart),
    }
    choices = [(25, "global"), (25, "local"), (50, "local"), (75, "local"), (50, "min")]
    scans = {
        f"G = {g}, {v}": partial(bs.segment, bandwidth=g, variance=v, method="asymptotic")
        for g, v in choices
    }
    scans["Our default"] = partial(bs.segment, n_resamples=199, confidence_level=None)
    right = estimate(models, scans, 500, 1000)("right_number")
    write_table(
        "muhsal-7",
        ["Series", *scans],
        [[name, *(percent(v, 0) for v in row)] for name, row in right.iterrows()],
    )


def main() -> None:
    chapter_3()
    chapter_7()
