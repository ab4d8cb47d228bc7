// Confidence intervals for all changes of a segmentation.
#pragma once

#include "null/interval.hpp"
#include "null/method.hpp"
#include "runtime/job.hpp"
#include "segment/regression_fit.hpp"
#include "segment/step_fit.hpp"

namespace breakstat {

struct ChangeIntervals {
  std::vector<Interval> pointwise;
  std::vector<Interval> simultaneous;
};

// The locations between a change's neighbours that fit nearly as well as the best one. What
// "nearly" means comes from resampled noise, or for the asymptotic method from the limit. The
// method must draw with replacement.
ChangeIntervals profile_intervals(const StepFit& fit, const Method& method, double level,
                                  const Job& job);

template <class Profile>
ChangeIntervals profile_intervals(const RegressionFit<Profile>& fit, const Method& method,
                                  double level, const Job& job);

// Muhsal (2013), Theorem 6.13, with the variance of the noise at each change.
ChangeIntervals limit_intervals(View<double> x, const Indices& changes, const Values& variances,
                                double level);

}  // namespace breakstat
