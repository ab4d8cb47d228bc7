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

// The weights that make a factor of the series, or nothing if they share none.
Values find_factor(Regressors series);

// The series lose the factor that the `weights` make, and then any further ones. `noises` are what
// the background and the clear changes leave of each series, in its unit.
std::vector<Factor> extract_factors(Regressors& series, Regressors noises, Values weights);

}  // namespace breakstat
