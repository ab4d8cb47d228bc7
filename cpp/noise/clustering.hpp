// Bursts of volatility leave a weak correlation in the scores of the spread, which fades slowly. A
// short autoregression misses most of it, and a burst then passes for a change.
#pragma once

#include "noise/sieve_source.hpp"

namespace breakstat {

// The correlation of that shape, in standard errors. `levels` were taken out of the residuals.
double measure_clustering(View<double> residuals, double levels);

// The long-run variance that such a correlation gives to innovations, over their variance.
double missed_memory(View<double> innovations, double levels);

// Independent scores pass this about once in a hundred times.
constexpr double kClearClustering = 2.5;

// The order that `lengthen_memory` gives a model of n values.
inline Index lags_for_clustering(Index n) { return std::min<Index>(16, n / 4); }

// Adds a fading tail to a model, as strong as that much clustering calls for.
void lengthen_memory(SieveSource& source, double clustering);

}  // namespace breakstat
