// A series without any negative value gets no negative fit, and no fall of more than 100%.
#pragma once

#include "describe/outcome.hpp"
#include "prepare/scale.hpp"

namespace breakstat {

bool is_non_negative(const Scaled& scaled);

// For its effects and its description, which are in the unit of the data.
void keep_non_negative(const Scaled& scaled, Outcome& outcome);

void stop_at_zero(Description& fit);

}  // namespace breakstat
