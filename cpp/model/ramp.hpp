// A step that takes time.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

// It is 0 up to the row `start`, and rises evenly to 1 at the row `end`.
struct Ramp {
  Index start;
  Index end;

  double at(Index t) const {
    return std::clamp(static_cast<double>(t - start) / static_cast<double>(end - start), 0.0, 1.0);
  }
};

// The one that fits a centred series best by least squares, from a grid that is refined around it.
Ramp fit_ramp(View<double> x);

}  // namespace breakstat
