// Pilots: changes that an autoregression cannot explain, found without knowing the noise.
#pragma once

#include "model/one_step.hpp"
#include "segment/regression_fit.hpp"
#include "segment/step_fit.hpp"

namespace breakstat {

StepFit fit_pilot(View<double> x, OrderRange orders, const Background& background = kNoBackground);

// The same for lines and coefficients. `hints` are places that are worth a try, such as those of
// steps.
template <class Profile>
RegressionFit<Profile> fit_pilot(View<double> x, const Regressors& regressors, const Indices& hints,
                                 OrderRange orders, const Background& background);

void drop_doubtful(ChangeFit& pilot, Index channels);

// Only those of its changes that noise next to never shows. A test fits its noise model around
// these: with a false one taken out, it would be sure to reject. Noise has a chance for that in
// each of the channels that are tested together.
template <class Fit>
Fit keep_beyond_doubt(Fit pilot, Index channels = 1) {
  drop_doubtful(pilot, channels);
  return pilot;
}

// The pilot's fit, where it has several changes and is clearly better than one step.
std::optional<StepFit> fit_clear_changes(const OneStep& step, OrderRange orders,
                                         const Background& background);

}  // namespace breakstat
