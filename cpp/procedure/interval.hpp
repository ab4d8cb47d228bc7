// Confidence intervals for one change, at any level, from what `locate_change` found.
#pragma once

#include "limit/interval.hpp"

namespace breakstat {

struct IntervalBasis {
  Index n = 0;
  Index location = 0;
  // (V(m) - V(k)) / tau^2 for k = 0 ... n. It is empty for the basic interval.
  View<double> profile;
  // Sorted: the resampled locations, or the resampled profile at the true location. It is empty for
  // the asymptotic method.
  View<double> sample;
  double gamma = 0.5;
  double scale = 0;  // tau^2 / d^2
};

Interval confidence_interval(const IntervalBasis& basis, double level);

}  // namespace breakstat
