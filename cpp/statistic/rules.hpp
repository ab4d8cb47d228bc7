// How changes are read from the path at one bandwidth.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

struct Rule {
  enum class Kind : std::uint8_t { kEpsilon, kEta };

  Kind kind = Kind::kEpsilon;
  double fraction = 0.15;  // Of the bandwidth.
};

// `path` is defined at G ... n - G. Values within the relative `tolerance` are tied, and the first
// of them is taken.
Indices apply_rule(const Rule& rule, View<double> path, Index bandwidth, double threshold,
                   double tolerance);

}  // namespace breakstat
