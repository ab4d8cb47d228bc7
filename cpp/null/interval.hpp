// Confidence intervals for the location of a change. They include both ends.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

struct Interval {
  Index low = 0;
  Index high = 0;
};

// For an estimate whose error lies between scale * lower and scale * upper. The interval holds the
// estimate, and is cut to 1 ... n - 1.
Interval scaled_interval(Index n, Index location, double scale, double upper, double lower);

// The estimate, and all locations within `range` whose loss of fit is at most the cutoff.
// profile[0] belongs to the lowest of them.
Interval profile_interval(View<double> profile, Interval range, Index location, double cutoff);

// What gives the interval for one change at any level.
struct IntervalBasis {
  Index n = 0;
  Index location = 0;
  // (V(m) - V(k)) / tau^2 for k = 0 ... n. It is empty for the basic interval.
  Values profile;
  // Sorted: the resampled locations, or the resampled profile at the true location. It is empty for
  // the asymptotic method.
  Values sample;
  double gamma = 0.5;
  double scale = 0;  // tau^2 / d^2
};

Interval confidence_interval(const IntervalBasis& basis, double level);

}  // namespace breakstat
