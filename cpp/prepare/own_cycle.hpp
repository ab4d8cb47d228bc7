// A cycle that no calendar suggests.
#pragma once

#include "prepare/covariates.hpp"

namespace breakstat {

// The period of a clear and smooth one in a standardised series, beside a `known` season; or 0.
// Regular steps or ramps are left to the search for changes.
double find_own_cycle(const Covariates& covariates, const Season& known, View<double> x);

}  // namespace breakstat
