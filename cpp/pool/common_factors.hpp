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

// The series lose the factors. `noises` are what the background and the clear changes leave of each
// series, and `residuals` what its whole fit leaves, both in its unit.
std::vector<Factor> extract_factors(Regressors& series, Regressors noises, Regressors residuals);

}  // namespace breakstat
