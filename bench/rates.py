"""Rates whose denominators vary."""

from functools import partial

import numpy as np

import breakstat as bs
from breakstat.simulate import ARMA

from .estimate import SEED, estimate
from .report import percent, write_table

COUNT = 1000
_ROUGH = np.random.default_rng(SEED).lognormal(6.5, 1.2, 200).astype(int) + 20
# The visitors, and the chance.
SETTINGS = {
    "`conversions`": (np.repeat([300, 3000], [40, 160]), ARMA(mean=0.05, scale=0)),
    "Visitors that vary a hundredfold": (_ROUGH, ARMA(mean=0.05, scale=0)),
    "The same, and the chance is an AR(1)": (_ROUGH, ARMA(0.5, mean=0.05, scale=0.002)),
}
_RISES = (0.0525, 0.056)  # One that is hard to see, and a plain one.


def main() -> None:
    rows = []
    for name, (visitors, chance) in SETTINGS.items():
        models = {"none": chance.as_rate(visitors)} | {
            str(rise): chance.with_change(120, mean=rise).as_rate(visitors) for rise in _RISES
        }
        for call in (
            bs.cusum_test,
            partial(bs.mosum_test, bandwidth=30),
            bs.segment,
            bs.locate_change,
        ):
            plain = partial(call, n_resamples=199)
            calls = {"weighted": partial(plain, sample_size=visitors), "plain": plain}
            table = estimate(models, calls, None, COUNT)
            cells = [""] * 2
            if call is not bs.locate_change:
                cells = [", ".join(map(percent, row)) for row in table("rejection_rate").values[:2]]
            has_intervals = call in (bs.segment, bs.locate_change)
            cells += [
                ", ".join(map(show, table(column).values[2])) if has_intervals else ""
                for column, show in [("coverage", percent), ("interval_length", "{:.0f}".format)]
            ]
            rows.append([name, f"`{plain.func.__name__}`", *cells])
    write_table("rates", ["Series", "Call", "Size", "Power", "Covers", "Length"], rows)
