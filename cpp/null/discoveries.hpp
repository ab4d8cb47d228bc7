// The false discovery rate among many tests: Benjamini and Hochberg (1995).
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

// For each of the p-values, the least rate at which the cutoff of the `family` reaches it. For a
// member of the family that is its adjusted p-value. NaN stays so, and does not count.
Values adjust_pvalues(Values pvalues, Values family);

}  // namespace breakstat
