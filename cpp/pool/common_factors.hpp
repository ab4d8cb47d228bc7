// Slow swings that many channels share. Shared signs keep only the dependence between the
// innovations of one time, and such swings would also drown a change in a few channels. So each
// factor becomes a channel of its own, and is taken out of the others.
#pragma once

#include "runtime/lanes.hpp"

namespace breakstat {

struct Factor {
  Values values;
  Values loadings;  // How much of it each series held.
};

// `residuals` are what the changes and the background leave of each series, in its unit. The series
// lose the factors.
std::vector<Factor> extract_factors(Regressors& series, Regressors residuals);

}  // namespace breakstat
