"""
Twenty sensors
==============

These simulated sensors have their own units, and all feel one common swing. One fails after 150
readings, and three more shift after 300. The shares tell which carry each change.
"""

import numpy as np
import pandas as pd

import breakstat as bs

readings = bs.simulate.Channels(bs.simulate.ARMA(ar=0.5), 20, common_variance=1)(450, rng=1)
readings[150:, 4] += 3
readings[300:, 10:13] -= 2
sensors = pd.DataFrame(readings * np.geomspace(0.1, 100, 20)).add_prefix("sensor ")

result = bs.segment(sensors, pool=True, rng=1)
result.plot()
for change in result.changes:
    carriers = [name for name, share in change.channel_shares.items() if share > 0.1]
    print(f"After {change.location}: {', '.join(carriers)}")
