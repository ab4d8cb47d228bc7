// Whether a series is best read as steps, as steps on a slope, or as lines.
#pragma once

#include "model/covariates.hpp"
#include "segment/step_fit.hpp"

namespace breakstat {

struct Reading {
  Trend trend = Trend::kNone;
  bool close_call = false;  // Whether steps and lines fit about equally well.
};

inline bool has_room_for_lines(Index n) { return n >= 3 * shortest_regression(1); }

// `steps` is the pilot of the standardised series `x`. Lines need the scan to have room for them.
Reading choose_reading(View<double> x, const StepFit& steps, const Covariates& covariates,
                       const Background& background, OrderRange orders, bool allows_lines);

// Whether the noise, as it is around a level and around lines, is about as persistent as a random
// walk.
bool wanders(View<double> around_level, View<double> around_lines, OrderRange orders);

}  // namespace breakstat
