// The weight that a statistic gives to each location.
#pragma once

#include <functional>

#include "runtime/span.hpp"

namespace breakstat {

// (t (1 - t))^-gamma, or the user's function of t.
struct Weight {
  double gamma = 0;
  std::function<Values(const Values&)> function{};

  Values at(const Values& times) const;

  // At k / n for k = 0 ... n, with 0 outside first ... last. It must be positive somewhere.
  Values on_grid(Index n, Index first, Index last) const;

  // The times `low` and `high`, moved inwards past the k / n at which the weight is 0.
  std::pair<double, double> support(Index n, double low, double high) const;
};

}  // namespace breakstat
