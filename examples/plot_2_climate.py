"""
A bend in a climate series
==========================

When did the Earth begin to warm faster? Steps would cut a rise into a staircase, so this asks for
lines. The interval shows that the date of a bend is far less sure than that of a jump.
"""

import breakstat as bs

result = bs.segment(bs.datasets.global_temperature(), trend="piecewise", rng=1)
result.plot()
print(result)
for part in result.segments:
    print(f"{part.labels[0]} to {part.labels[1]}: {10 * part.slope:+.2f} °C a decade")
