// What the noise model for a series with one estimated step is fitted to.
#pragma once

#include "noise/autoregression.hpp"

namespace breakstat {

// The order of the model that resamples are drawn from: the user's, or the chosen one but at least
// 2. AIC often misses a weak second lag, and only a model that has it shows the resamples that
// error.
inline Index generating_order(Index given, Index chosen) {
  return given >= 0 ? given : std::max<Index>(chosen, 2);
}

// The residuals, plus this share of the step that was taken out of the centred series.
Values restore_step(View<double> residuals, View<double> centred, double share);

// Fitted to the centred series, a model takes a true step for persistence, which costs power.
// Fitted to the residuals around the estimated step at `change`, it misses persistence in pure
// noise, which costs the level. So the step is taken out as far as the evidence for it goes.
Values discount_step(View<double> centred, View<double> residuals, Index change, Index order);

}  // namespace breakstat
