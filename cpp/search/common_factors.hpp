// Slow swings that many channels share. Shared signs keep only the dependence between the
// innovations of one time, and such swings would also drown a change in a few channels. So each
// factor becomes a channel of its own, and is taken out of the others.
#pragma once

#include "runtime/lanes.hpp"

namespace breakstat {

struct Factors {
  Regressors values;
  Regressors loadings;  // For each factor, how much of it each series held.

  Index size() const { return length_of(values); }
};

// The weights that make a factor of the series, or nothing if they share none.
Values find_factor(Regressors series);

// The series lose the factor that the `weights` make, and then any further ones. `noises` are what
// the background and the clear changes leave of each series, in its unit. Those that are
// `left_out` have no part in making a factor.
Factors extract_factors(Regressors& series, Regressors noises, Values weights,
                        View<Index> left_out);

}  // namespace breakstat
