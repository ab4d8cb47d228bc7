"""
A slowdown in benchmark timings
===============================

These simulated timings have a drifting machine, a slow run now and then, and one commit that costs
4%. Rank scores ignore how wild an outlier is, and `min_jump` drops what is too small to matter.
"""

import numpy as np
import pandas as pd

import breakstat as bs

rng = np.random.default_rng(1)
times = bs.simulate.ARMA(ar=0.4, mean=100, scale=1.5).with_change(260, mean=104)(400, rng)
times += rng.exponential(25, 400) * (rng.random(400) < 0.05)
timings = pd.Series(times, [f"commit {number}" for number in range(400)])

result = bs.segment(timings, scores="rank", min_jump=1, rng=1)
result.plot()
for change in result.changes:
    low, high = timings.index[list(change.interval)]
    print(f"{change.jump:+.1f} ms from {change.first_after} on; bisect {low} to {high}")
