// The noise model from which a test for one step draws its series without a change.
#pragma once

#include "noise/autoregression.hpp"

namespace breakstat {

// Fitted to the centred series, a model takes a true step for persistence, which costs power.
// Fitted to the residuals around the estimated step at `change`, it misses persistence in pure
// noise, which costs the level. So the step is taken out as far as the evidence for it goes.
Values discount_step(View<double> centred, View<double> residuals, Index change, Index order);

}  // namespace breakstat
