"""
Which method holds its level?
=============================

Three ways to resample, on simulated autocorrelated series without a change. An honest test follows
the diagonal. Warp speed needs only one resample for each series.
"""

from functools import partial

import breakstat as bs

methods = ["sieve", "block", "permutation"]
tests = {method: partial(bs.cusum_test, method=method) for method in methods}
noise = {"AR(1) of 0.7": bs.simulate.ARMA(ar=0.7)}

result = bs.study(noise, tests, n=200, n_repetitions=10_000, warp_speed=True, rng=1)
result.plot()
print(result)
