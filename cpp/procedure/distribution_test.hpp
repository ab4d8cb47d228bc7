// The test for one change in the marginal distribution: El Ktaibi and Ivanoff (2019).
#pragma once

#include "describe/outcome.hpp"
#include "null/method.hpp"
#include "runtime/job.hpp"
#include "statistic/functional.hpp"

namespace breakstat {

struct DistributionPlan {
  Functional functional = Functional::kSum;
  Method method;
};

std::vector<TestOutcome> distribution_test(const Panel& panel, const DistributionPlan& plan,
                                           const Run& run);

}  // namespace breakstat
