// Spots series that no step function plus stationary noise describes.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

enum class Drift : std::uint8_t { kNone, kTrend, kRandomWalk };

// `x` is standardised, and `changes` are the steps that the procedure believes in. Without any,
// the likeliest one is allowed for.
Drift diagnose_drift(View<double> x, View<Index> changes);

// Whether a second step clearly improves the fit. A procedure for one change takes it for
// persistent noise, and may then miss both.
bool has_further_change(View<double> x, Index change);

}  // namespace breakstat
