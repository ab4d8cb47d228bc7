// The size of a change, with confidence intervals. What was not estimated is NaN.
#pragma once

#include <algorithm>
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

inline Bounds including(Bounds bounds, double value) {
  return {std::min(bounds.low, value), std::max(bounds.high, value)};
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

  // Takes the percentage from the jump. Both then lie inside their intervals to the last digit.
  void settle() {
    percent.value = before > 0 ? 100 * (jump.value / before) : std::nan("");
    for (Estimate* each : {&jump, &percent}) each->bounds = including(each->bounds, each->value);
  }
};

using Effects = std::vector<Effect>;

}  // namespace breakstat
