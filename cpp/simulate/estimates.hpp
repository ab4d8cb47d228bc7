// What a study estimates from its repetitions. Values that are NaN are left out.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

// An estimate, and its Monte Carlo standard error.
using WithError = std::pair<double, double>;

WithError mean_with_error(Values values);
WithError median_with_error(Values values);

// The share of p-values up to alpha, where they come from the `pool` of one resample each.
WithError pooled_rate(const Values& pvalues, const Values& pool, double alpha);

// The repetitions of a test. They rank by the p-value, and where that ties by the larger statistic.
// Either of the two may be empty.
struct Rejections {
  Values pvalues;
  Values statistics;
};

// The actual size and the power of each cutoff, up to the p-value `most`. They are empty if one of
// the samples is.
std::pair<Values, Values> power_curve(const Rejections& null, const Rejections& found, double most);

// The power where the size is alpha. At warp speed the samples may have two pools.
WithError size_corrected_power(const Rejections& null, const Rejections& found, double alpha,
                               double most, bool in_two_pools);

}  // namespace breakstat
