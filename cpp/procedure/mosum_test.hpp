// The moving-sum test for any number of changes in the mean: Hušková and Slabý (2001), and Muhsal
// (2013), section 5.3.1.
#pragma once

#include "describe/outcome.hpp"
#include "model/scores.hpp"
#include "null/limit.hpp"
#include "null/method.hpp"
#include "runtime/job.hpp"
#include "statistic/kernel.hpp"
#include "statistic/mosum_variance.hpp"

namespace breakstat {

struct MosumPlan {
  Kernel kernel;
  MosumVariance variance;
  ScoreFunction scores;
  Method method;
  std::optional<Limit> limit;
  Influences influences;
};

std::vector<TestOutcome> mosum_test(const Panel& panel, const MosumPlan& plan, const Run& run);

// The local variance that a scan divides by, at the locations 0 ... n.
Values local_variances(View<double> series, const MosumVariance& options, Index bandwidth);

}  // namespace breakstat
