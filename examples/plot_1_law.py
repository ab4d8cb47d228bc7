"""
A law's effect in seasonal data
===============================

British drivers had to wear seat belts from February 1983. The season is larger than the
effect, and is found by itself. In the logarithm, a jump is a percentage.
"""

import numpy as np

import breakstat as bs

result = bs.segment(np.log(bs.datasets.road_deaths()), trend="none", rng=1)
result.plot()
print(result)

# %%
# The last change is the law. The interval of the one before it holds the oil crisis of 1973.

law = result.changes[-1]
print(f"{np.expm1(law.jump):+.0%} from {law.first_after} on")
