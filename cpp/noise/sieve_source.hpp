// What a sieve draws its series from.
#pragma once

#include "noise/autoregression.hpp"

namespace breakstat {

struct SieveSource {
  Autoregression model;
  Values innovations{};  // Without any, they are standard normal.
  // Whether there is one for each value of the series, to stay in its place and get a random sign.
  // Otherwise they are centred, and drawn with replacement.
  bool wild = false;
  // The first values take their signs from a word of their own. Channels that share their signs
  // need as many of them, and so at least their highest order here.
  Index head = 0;

  // That of the series that are drawn.
  double long_run_variance() const;
};

SieveSource source_of_draws(View<double> centred, Index order);

// Corrected for that many fitted levels, as in `YuleWalker::fit`.
SieveSource source_of_signs(View<double> centred, Index order, double levels);

}  // namespace breakstat
