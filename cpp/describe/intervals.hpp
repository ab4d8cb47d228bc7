// Confidence intervals for the changes of a fit: the locations between a change's neighbours that
// fit nearly as well as the best one.
#pragma once

#include "describe/segmentation.hpp"
#include "null/method.hpp"
#include "partition/fit.hpp"
#include "runtime/job.hpp"

namespace breakstat {

struct ChangeIntervals {
  std::vector<Interval> pointwise;
  std::vector<Interval> simultaneous;

  void record_in(SegmentOutcome& outcome) const {
    outcome.intervals = pointwise;
    outcome.simultaneous_intervals = simultaneous;
  }
};

// What "nearly" means comes from resampled noise, or for the asymptotic method from the limit.
ChangeIntervals profile_intervals(const Fit& fit, const Method& method, double level,
                                  const Job& job);

// The same for a fit with one change, at any level; and the order or the block length.
std::pair<IntervalBasis, Index> profile_basis(const Fit& fit, const Method& method, const Job& job);

// Muhsal (2013), Theorem 6.13, with the variance of the noise at each change.
ChangeIntervals limit_intervals(View<double> x, const Indices& changes, const Values& variances,
                                double level);

}  // namespace breakstat
