// The spread of the noise, and scores whose mean moves with it.
#pragma once

#include "runtime/lanes.hpp"

namespace breakstat {

// The standard deviation that the median move of the innovations suggests. Times at which the
// series stands still say nothing about it.
double typical_spread(View<double> innovations, View<double> series);

// For an innovation in that unit. It is about 90% efficient for normal noise and grows slowly
// enough for any tails. Unlike a rank it is smooth, so a fit that breaks ties does not move it.
template <class T>
T spread_score(T z) {
  return log(mul_add(z, z, T(1.0)));
}

// With its gross outliers pulled in, unless it is too short to tell them.
Values winsorise_segment(View<double> x);

// The standard deviation in each segment, with its gross outliers pulled in.
Values segment_spreads(View<double> residuals, View<Index> changes);

}  // namespace breakstat
