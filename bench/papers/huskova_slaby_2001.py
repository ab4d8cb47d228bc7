"""Hušková and Slabý (2001), Tables 1 and 2: critical values at n = 100 and G = 10."""

from functools import partial

import numpy as np

import breakstat as bs
from breakstat.simulate import ARMA

from ..estimate import SEED
from ..report import write_table

# The paper's 95% points: Table 1; Table 2 under H0 for normal, Laplace and t4 errors; and under H2
# for normal errors.
PUBLISHED = {
    "uniform": (3.970, 3.260, 3.297, 3.291, 3.258),
    "triangular": (4.293, 3.337, 3.540, 3.410, 3.316),
    "epanechnikov": (4.074, 3.307, 3.429, 3.351, 3.301),
    "arch": (3.693, 3.173, 3.262, 3.206, 3.147),
    "absolute": (3.970, 3.236, 3.465, 3.321, 3.228),
    "square": (4.208, 3.299, 3.683, 3.432, 3.235),
}
MODELS = {
    "Normal": ARMA(),
    "Laplace": ARMA(innovations="laplace"),
    "t₄": ARMA(innovations="t", df=4),
    "Normal, H2": ARMA().with_change(0.5, mean=2),
}


def critical_value(x: np.ndarray, kernel: str, method: str) -> dict[str, float]:
    result = bs.mosum_test(x, 10, kernel=kernel, method=method, n_resamples=10_000)
    return {"statistic": result.critical_value(0.05)}


def main() -> None:
    rows = []
    for kernel, (limit, *permuted) in PUBLISHED.items():
        point = {"point": partial(critical_value, kernel=kernel, method="permutation")}
        frame = bs.study(MODELS, point, n=100, n_repetitions=50, rng=SEED).to_frame()
        found = frame.groupby("model", sort=False).statistic
        ours = critical_value(ARMA()(100, SEED), kernel, "asymptotic")["statistic"]
        cells = [
            f"{m:.2f} ± {s:.2f} ({p:.2f})"
            for m, s, p in zip(found.mean(), found.std(), permuted, strict=True)
        ]
        rows.append([kernel, f"{ours:.3f} ({limit:.3f})", *cells])
    write_table("huskova-slaby", ["Kernel", "Limit", *MODELS], rows)
