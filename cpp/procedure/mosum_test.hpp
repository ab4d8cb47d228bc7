// The moving-sum test for any number of changes in the mean: Hušková and Slabý (2001), and Muhsal
// (2013), section 5.3.1.
#pragma once

#include "noise/scores.hpp"
#include "procedure/outcome.hpp"
#include "resample/method.hpp"
#include "runtime/job.hpp"
#include "statistic/kernel.hpp"
#include "statistic/mosum_variance.hpp"

namespace breakstat {

struct MosumOptions {
  Kernel kernel;
  MosumVariance variance;
  Scores scores = Scores::kNone;
  Method method;
};

std::vector<TestOutcome> mosum_test(const Panel& panel, const MosumOptions& options,
                                    const Run& run);

}  // namespace breakstat
