// Limit distributions that are simulated: functionals of independent Brownian bridges.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

struct BridgeFunctional {
  View<double> times;    // Increasing, inside (0, 1).
  View<double> weights;  // One for each time.
  Index dimensions = 1;
  bool sum = false;  // The integral of w^2 |B|^2 in place of the supremum of w |B|.
  // The same of |B(t) - B(s)| over s < t, for evenly spaced times and without weights.
  bool epidemic = false;
};

// Sorted draws from a fixed seed.
Values simulate_bridge(const BridgeFunctional& functional, Index draws, Index threads);

}  // namespace breakstat
