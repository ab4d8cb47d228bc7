// A random walk that other noise half hides. A few lags fit it badly, and so would take its swings
// for changes.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

// The errors of the exponential smoothing that predicts a series best. They may still
// be autocorrelated.
Values smoothing_errors(View<double> x);

}  // namespace breakstat
