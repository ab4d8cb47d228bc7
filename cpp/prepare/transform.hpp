// The scale on which a series is analysed.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

// Whether all values are positive, and the noise or the season is clearly in proportion to the
// level. `period` is that of a likely season.
bool needs_logarithms(View<double> x, double period);

struct Smoothing {
  Index width = 0;
  bool can_be_undone = false;  // Rounding or further noise may prevent that.
};

// The rolling mean that a series seems to be, if any. Values are missing at the `gaps`.
Smoothing find_smoothing(View<double> x, View<Index> gaps);

// The values at the centres of the windows. Means cannot show a pattern that repeats with their
// width, so these have none. A short stretch between two gaps stays as it is.
Values undo_smoothing(View<double> x, View<Index> gaps, Index width);

}  // namespace breakstat
