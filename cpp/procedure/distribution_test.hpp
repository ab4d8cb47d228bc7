// The test for one change in the marginal distribution: El Ktaibi and Ivanoff (2019).
#pragma once

#include "procedure/outcome.hpp"
#include "resample/method.hpp"
#include "runtime/job.hpp"

namespace breakstat {

struct DistributionOptions {
  bool sum = true;  // Cramér-von Mises, or else Kolmogorov-Smirnov.
  Method method;
};

std::vector<TestOutcome> distribution_test(const Panel& panel, const DistributionOptions& options,
                                           const Run& run);

}  // namespace breakstat
