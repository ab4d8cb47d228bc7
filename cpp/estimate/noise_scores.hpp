// Scores whose mean moves with the spread, the shape or the dynamics of the noise.
#pragma once

#include "runtime/lanes.hpp"

namespace breakstat {

// What an autoregression with these reflection coefficients leaves of a centred series. The first
// values have shorter predictors, and are scaled to the same variance.
Values standard_innovations(View<double> x, View<double> reflections);

// The standard deviation that the median move of the innovations suggests. Times at which the
// series stands still say nothing about it.
double typical_spread(View<double> innovations, View<double> series);

// For an innovation in that unit. It is about 90% efficient for normal noise and grows slowly
// enough for any tails. Unlike a rank it is smooth, so a fit that breaks ties does not move it.
template <class T>
T spread_score(T z) {
  return log(mul_add(z, z, T(1.0)));
}

// Muhsal (2013), section 2.1: the innovation times each lag. A lag is taken without what the nearer
// ones predict of it, which does the work of the weight matrix. Both are evened out and clipped.
Regressors lag_scores(View<double> x, View<double> reflections);

// The number of values that differ from the median of their segment.
Index count_events(View<double> series, View<Index> changes);

// The Legendre polynomial of this degree at each of n ranks: Neyman's (1937) smooth test.
Values legendre_table(Index degree, Index n);

// With its gross outliers pulled in, unless it is too short to tell them.
Values winsorise_segment(View<double> x);

// The standard deviation in each segment, with its gross outliers pulled in.
Values segment_spreads(View<double> residuals, View<Index> changes);

}  // namespace breakstat
