// The effects of a fit's changes, and confidence intervals for all that it estimates.
#pragma once

#include "estimate/confidence.hpp"
#include "estimate/final_fit.hpp"

namespace breakstat {

// For a description that `fit` gave of this structure, before any logarithms are undone.
void add_effects(const FinalFit& fit, const Structure& structure, const Confidence& confidence,
                 Description& description);

// The effect that two sides make on the scale of the data. They are in this unit, and are the
// levels at the change and the slopes. Without a level in `confidence` it has no intervals.
Effect effect_of(const Sides& levels, const Sides& slopes, double unit,
                 const Confidence& confidence, double shrinkage);

}  // namespace breakstat
