// The public `long_run_variance`.
#pragma once

#include <optional>

#include "describe/outcome.hpp"
#include "noise/long_run_variance.hpp"
#include "runtime/job.hpp"

namespace breakstat {

struct VariancePlan {
  Estimator estimator = Estimator::kAutoregression;
  std::optional<Index> lags;
  std::optional<Indices> changes;  // Without them, one change is estimated.
};

struct VarianceOutcome : Outcome {
  double variance = 0;
};

std::vector<VarianceOutcome> estimate_variance(const Panel& panel, const VariancePlan& plan,
                                               const Run& run);

// At the lags 0 ... `lags`. Those of a constant series are 0.
Values autocorrelations(View<double> series, Index lags);

}  // namespace breakstat
