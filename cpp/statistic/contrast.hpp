// Two stretches side by side, and how short they may be.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

// No shorter stretch counts as a segment; one or two stray values are outliers.
constexpr Index kShortestSegment = 3;

// The fewest values that a level and this many slopes are fitted to.
inline Index shortest_regression(Index regressors) { return kShortestSegment + 2 * regressors; }

// Compares x[from ... at) and x[at ... to).
struct Contrast {
  Index from = 0;
  Index at = 0;
  Index to = 0;

  Index left() const { return at - from; }
  Index right() const { return to - at; }
  bool is_like(const Contrast& other) const {
    return left() == other.left() && right() == other.right();
  }
};

}  // namespace breakstat
