// Spots series that no step function plus stationary noise describes.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

enum class Drift : char { kNone, kTrend, kRandomWalk };

// `x` is standardised, and `changes` are the steps that the procedure believes in. Without any,
// the likeliest one is allowed for.
Drift diagnose_drift(View<double> x, View<Index> changes);

}  // namespace breakstat
