// A level that wanders beneath other noise: as a random walk, or with long memory. A few lags fit
// it badly, and so would take its swings for changes.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

// The errors of the forecast of such a level that predicts a centred series best. They may still be
// autocorrelated.
Values wandering_errors(View<double> x);

}  // namespace breakstat
