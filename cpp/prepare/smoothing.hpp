// Series that are rolling means of the values that were measured.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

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
