// Noise that is louder at some times than at others.
#pragma once

#include "model/background.hpp"
#include "runtime/tuning.hpp"

namespace breakstat {

// Sample sizes under which a series has even noise. They are equal unless the size of
// its moves clearly changes.
Sizes weigh_by_loudness(View<double> series, const Background& background, const Tuning& tuning);

}  // namespace breakstat
