// Seasons that are fitted by phase: sharp ones, and short ones whose waves would fill too many
// columns. Steps would take over what a few harmonics leave of them, so they come first.
#pragma once

#include "prepare/covariates.hpp"

namespace breakstat {

// Takes such periods out of the increasing `periods` of a standardised series.
Season take_patterns(Values& periods, bool are_certain, const Covariates& covariates,
                     View<double> x);

}  // namespace breakstat
