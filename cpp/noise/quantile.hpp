// Order statistics.
#pragma once

#include "runtime/memory.hpp"

namespace breakstat {

constexpr double kQuartileToDeviation = 1.482602218505602;  // Of a normal distribution.

// Halves cannot overflow when they are subtracted.
inline double half_difference(double a, double b) { return 0.5 * a - 0.5 * b; }

inline double median(Values values) {
  const auto middle = values.begin() + length_of(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  poll_interrupt_if_long(length_of(values));
  if (values.size() % 2 == 1) return *middle;
  const double below = *std::max_element(values.begin(), middle);
  return below + half_difference(*middle, below);
}

// The value that has this many smaller ones before it. It reorders the values.
inline double order_statistic(Values& values, Index rank) {
  std::nth_element(values.begin(), values.begin() + rank, values.end());
  poll_interrupt_if_long(length_of(values));
  return values[rank];
}

}  // namespace breakstat
