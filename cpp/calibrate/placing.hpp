// Where a change alters the shape of the values, their mean places it poorly. A floor that falls
// shows in each value that lies on it, however widely the others scatter.
#pragma once

#include "partition/fit.hpp"

namespace breakstat {

// For a fit of steps to normal scores: its changes, each moved to where the counts in a few classes
// of values differ most, if those tell clearly more than the mean.
Indices place_by_classes(const Fit& fit);

}  // namespace breakstat
