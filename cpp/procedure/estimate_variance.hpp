// The public `long_run_variance`.
#pragma once

#include <optional>

#include "noise/drift.hpp"
#include "noise/long_run_variance.hpp"
#include "runtime/job.hpp"

namespace breakstat {

struct VarianceOptions {
  Estimator estimator = Estimator::kAutoregression;
  Index lags = -1;
  std::optional<Indices> changes;  // Without them, one change is estimated.
};

struct VarianceOutcome {
  double variance = 0;
  Drift drift = Drift::kNone;
};

std::vector<VarianceOutcome> estimate_variance(const Panel& panel, const VarianceOptions& options,
                                               const Run& run);

}  // namespace breakstat
