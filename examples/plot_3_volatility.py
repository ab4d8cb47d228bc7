"""
When interest rates were volatile
=================================

These are the monthly changes in the yield of the safest US corporate bonds, which the package arch
carries. The report cautions that volatility also comes in bursts by chance.
"""

from arch.data import default

import breakstat as bs

moves = default.load()["AAA"].diff().dropna()
result = bs.segment(moves, changes_in="variance", rng=1)
result.plot()
print(result)
