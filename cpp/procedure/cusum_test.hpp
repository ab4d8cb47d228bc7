// The test for one change in the mean: Kirch (2008).
#pragma once

#include "procedure/outcome.hpp"
#include "procedure/variance_choice.hpp"
#include "resample/method.hpp"
#include "runtime/job.hpp"

namespace breakstat {

struct CusumOptions {
  View<double> weights;           // For k = 0 ... n.
  View<double> resample_weights;  // For k = 0 ... N, where the frequency method keeps N values.
  bool sum = false;
  VarianceChoice variance;
  Method method;
};

std::vector<TestOutcome> cusum_test(const Panel& panel, const CusumOptions& options,
                                    const Run& run);

}  // namespace breakstat
