// The empirical distribution of a series. Statistics of the distribution see only the code of each
// value: the number of distinct values below it.
#pragma once

#include <cstdint>

#include "model/scores.hpp"

namespace breakstat {

using Code = std::int32_t;

struct Marginal {
  Values codes;                        // In time order, as numbers that a resampler can draw.
  Values sorted_codes;                 // In increasing order.
  std::vector<std::int64_t> counts;    // For each code, the values equal to it,
  std::vector<std::int64_t> at_least;  // and those not below it.

  Marginal(View<double> x, const Indices& order) : codes(x.size()), sorted_codes(x.size()) {
    for_each_tie(x, order, [&](Index from, Index to) {
      for (Index i = from; i < to; ++i) {
        codes[order[i]] = sorted_codes[i] = static_cast<double>(counts.size());
      }
      counts.push_back(to - from);
      at_least.push_back(x.size() - from);
    });
  }

  Index size() const { return length_of(codes); }
  Index distinct() const { return length_of(counts); }
};

}  // namespace breakstat
