"""
A bend in a climate series
==========================

When did the Earth begin to warm faster? These are the years since 1946. The interval shows that the
date of a bend is far less sure than that of a jump.
"""

import breakstat as bs

temperature = bs.datasets.global_temperature()
result = bs.segment(temperature[66:], rng=1)
result.plot()
print(result)
for part in result.segments:
    print(f"{part.labels[0]} to {part.labels[1]}: {10 * part.slope:+.2f} °C a decade")

# %%
# The record since 1880 has earlier swings. Noise with a long memory could make those and the bend
# alike, so the default reports no change there. If you hold that the noise has a short memory, say
# so by the order of the sieve.

for method in (bs.Sieve(), bs.Sieve(order=1)):
    changes = bs.segment(temperature, method=method, rng=1).changes
    print([change.last_before for change in changes])
