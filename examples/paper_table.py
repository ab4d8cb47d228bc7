"""A paper's table in LaTeX: a new statistic against two of ours. Killed midway, it resumes."""

from functools import partial

import numpy as np

import breakstat as bs
from breakstat.simulate import ARMA, GARCH


def mean_absolute_sum(x):
    return np.abs(x.cumsum(axis=0)).mean(axis=0) / np.sqrt(len(x))


def make(noise, jump):
    return noise.with_change(0.5, mean=jump * np.sqrt(noise.long_run_variance()))


noises = {"independent": ARMA(), "AR(1)": ARMA(0.5), "GARCH": GARCH(0.05, 0.1, 0.85)}
tests = {
    "new": partial(bs.resampling_test, statistic=mean_absolute_sum, vectorized=True),
    "CUSUM": bs.cusum_test,
    "MOSUM": partial(bs.mosum_test, bandwidth=0.2),
}
result = bs.study(
    bs.simulate.grid(make, noise=noises, jump=[0, 0.3, 0.6]),
    {name: partial(test, n_resamples=199) for name, test in tests.items()},
    n=[100, 200],
    n_repetitions=1000,
    rng=1,
    checkpoint="paper-table",
)
layout = {"rows": ["noise", "n"], "columns": ["jump", "procedure"], "format": "latex"}
print(result.table(**layout, value="rejection_rate", jump=0))
print(result.table(**layout, value="size_corrected_power", jump=[0.3, 0.6]))
