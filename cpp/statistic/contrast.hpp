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
};

// Change j of a series of n values, between its neighbours.
inline Contrast contrast_among(View<Index> changes, Index j, Index n) {
  return {j == 0 ? 0 : changes[j - 1], changes[j], j + 1 == changes.size() ? n : changes[j + 1]};
}

}  // namespace breakstat
