// Binomial draws.
#pragma once

#include "runtime/random.hpp"
#include "runtime/span.hpp"

namespace breakstat {

// Replaces each chance by the share of successes in its trials, or by NaN where there are none.
// Chances are cut to 0 ... 1.
void draw_shares(View<Index> trials, Stream stream, double* chances);

}  // namespace breakstat
