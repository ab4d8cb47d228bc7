// Confidence intervals for all changes of a segmentation.
#pragma once

#include "resample/method.hpp"
#include "runtime/job.hpp"
#include "segment/step_fit.hpp"

namespace breakstat {

// Both ends of each change's interval, one change after another.
struct ChangeIntervals {
  Indices pointwise;
  Indices simultaneous;
};

// The locations between a change's neighbours that fit nearly as well as the best one. What
// "nearly" means comes from resampled noise, or for the asymptotic method from the limit.
ChangeIntervals profile_intervals(View<double> x, const StepFit& fit, const Method& method,
                                  double level, const Job& job);

// Muhsal (2013), Theorem 6.13, with the variance of the noise at each change.
ChangeIntervals limit_intervals(View<double> x, const Indices& changes, const Values& variances,
                                double level);

}  // namespace breakstat
