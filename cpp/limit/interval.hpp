// An interval of locations, with both ends included.
#pragma once

#include <algorithm>
#include <cmath>

#include "runtime/span.hpp"

namespace breakstat {

struct Interval {
  Index low = 0;
  Index high = 0;

  void append_to(Indices& ends) const { ends.insert(ends.end(), {low, high}); }
};

// For an estimate whose error lies between scale * lower and scale * upper. The interval holds the
// estimate, and is cut to 1 ... n - 1.
inline Interval scaled_interval(Index n, Index location, double scale, double upper, double lower) {
  const auto m = static_cast<double>(location);
  return {
      static_cast<Index>(std::clamp(std::round(m - scale * upper), 1.0, m)),
      static_cast<Index>(std::clamp(std::round(m - scale * lower), m, static_cast<double>(n - 1)))};
}

}  // namespace breakstat
