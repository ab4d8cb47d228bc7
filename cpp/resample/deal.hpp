// What a thread must know to draw its share of the resamples of a series.
#pragma once

#include "runtime/random.hpp"

namespace breakstat {

// The resamples that share one shuffle. This is a part of their definition, and no lane width.
constexpr Index kCopies = 32;

struct Deal {
  Key series;
  Index resamples;
  Index held = kCopies;  // How many of those copies it keeps in memory at a time.
};

}  // namespace breakstat
