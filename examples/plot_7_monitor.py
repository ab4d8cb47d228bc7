"""
Watching the stock market
=========================

A monitor learns the calm of the S&P 500 in 2004 and 2005 from weekly returns, and then watches for
a rise in their spread, one week at a time. The package arch carries the prices.
"""

import numpy as np
from arch.data import sp500

import breakstat as bs

returns = 100 * np.log(sp500.load()["Adj Close"].resample("W").last()).diff()
history, later = returns["2004":"2005"], returns["2006":"2008"]

monitor = bs.Monitor(history, horizon=len(later), changes_in="variance", direction="up", rng=1)
for week, value in later.items():
    monitor.update(value, week)
monitor.plot()
print(monitor)
