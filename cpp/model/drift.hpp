// Spots series that no step function plus stationary noise describes.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

enum class Drift : std::uint8_t { kNone, kTrend, kRandomWalk };

// `x` is standardised, and `changes` are the steps that the procedure believes in. Without any,
// the likeliest one is allowed for.
Drift diagnose_drift(View<double> x, View<Index> changes);

// What a second step adds to the fit under AR(1) noise, in twice the log-likelihood. A procedure
// for one change takes that step for persistent noise, and may then miss both.
double gain_of_further_change(View<double> x, Index change);

// Noise seldom gains half as much.
constexpr double kClearGain = 30;

inline bool has_further_change(View<double> x, Index change) {
  return gain_of_further_change(x, change) > kClearGain;
}

}  // namespace breakstat
