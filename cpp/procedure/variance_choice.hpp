// The user's `long_run_variance` argument.
#pragma once

#include <optional>

#include "noise/long_run_variance.hpp"

namespace breakstat {

// At most one is set; with neither, the method picks.
struct VarianceChoice {
  std::optional<double> known;
  std::optional<Estimator> estimator;
};

}  // namespace breakstat
