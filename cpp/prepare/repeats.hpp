// The means of values that share a date.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

// For series that follow one another, the mean and the total size of the rows between each two
// `bounds`. Without `sizes` each value counts once. A mean of nothing is NaN.
std::pair<Values, Values> average_repeats(View<double> values, View<double> sizes,
                                          View<Index> bounds, bool skips_missing);

}  // namespace breakstat
