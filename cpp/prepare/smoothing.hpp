// Series that are rolling means of the values that were measured.
#pragma once

#include <optional>

#include "runtime/span.hpp"

namespace breakstat {

struct Smoothing {
  Index width = 0;
  bool can_be_undone = false;  // Rounding or further noise may prevent that.
  Indices gaps{};              // The locations at which values are missing.
};

// The rolling mean that a series seems to be, if any, unless its `width` is known.
Smoothing find_smoothing(View<double> x, const Indices& gaps, std::optional<Index> width);

// The values at the centres of the windows. Means cannot show a pattern that repeats with their
// width, so these have none. A short stretch between two gaps stays as it is.
Values undo_smoothing(View<double> x, const Smoothing& smoothing);

}  // namespace breakstat
