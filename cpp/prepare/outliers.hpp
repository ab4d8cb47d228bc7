// Keeps gross outliers from hiding changes, and from passing for them.
#pragma once

#include "model/background.hpp"

namespace breakstat {

// Replaces those that are rare and lie apart by the median of the values around them.
// Each is judged in the noise that its size implies, whose deviation is at least `least_noise`.
// `isolated` gets the positions of those that are no mere end of a long tail.
Values remove_spikes(View<double> x, const Sizes& sizes = kEvenSizes, double least_noise = 0,
                     Indices* isolated = nullptr);

// The isolated spikes of a series, and the values that stand in for them.
struct SetAside {
  Indices positions;
  Values stand_ins;

  Standardised applied_to(View<double> x) const;
};

// The same for those that the background does not explain. The result is standardised, and still
// has its background.
Standardised remove_spikes(View<double> x, const Background& background,
                           const Sizes& sizes = kEvenSizes, SetAside* isolated = nullptr);

// How many large moves of one sign a series starts with, if it runs off in several.
Index transient_length(View<double> x);

// Pulls in the values far outside the bulk. It does the same to any order of the values, so a
// permutation test of the result is exact.
Values winsorise(View<double> x);

}  // namespace breakstat
