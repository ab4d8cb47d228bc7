// The size of a change, with confidence intervals. What was not estimated is NaN.
#pragma once

#include <cmath>
#include <vector>

namespace breakstat {

struct Bounds {
  double low = std::nan("");
  double high = std::nan("");
};

template <class Function>
Bounds mapped(Bounds bounds, const Function& function) {
  return {function(bounds.low), function(bounds.high)};
}

struct Estimate {
  double value = std::nan("");
  Bounds bounds{};
};

// In one channel, and in the unit of the data.
struct Effect {
  double before = std::nan("");  // The levels on both sides, at the first time after the change.
  double after = std::nan("");
  Estimate jump{};
  Estimate percent{};
  Estimate slope_change{};
  Estimate ratio{};  // Of the spreads.
};

using Effects = std::vector<Effect>;

}  // namespace breakstat
