#pragma once

#include <algorithm>

#include "runtime/span.hpp"
#include "runtime/watchdog.hpp"

namespace breakstat {

// Sorts in stretches and merges them, which leaves room for polls.
template <class T>
void sort_interruptibly(std::vector<T>& values) {
  constexpr Index kStretch = 1 << 16;
  const Index count = length_of(values);
  const auto at = [&](Index i) { return values.begin() + std::min(i, count); };
  for (Index from = 0; from < count; from += kStretch) {
    if (from > 0) poll_interrupt();
    std::sort(at(from), at(from + kStretch));
  }
  for (Index width = kStretch; width < count; width *= 2) {
    for (Index from = 0; from + width < count; from += 2 * width) {
      poll_interrupt();
      std::inplace_merge(at(from), at(from + width), at(from + 2 * width));
    }
  }
}

// For whole numbers in 0 ... most.
inline void sort_by_counting(Values& values, Index most) {
  Indices counts(most + 1);
  for (const double value : values) ++counts[static_cast<Index>(value)];
  auto next = values.begin();
  for (Index k = 0; k <= most; ++k) next = std::fill_n(next, counts[k], static_cast<double>(k));
}

}  // namespace breakstat
