// Every procedure works on data with mean 0 and variance 1, whatever the unit and the offset.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

constexpr double kCoarsestTie = 1e-5;  // A wider tolerance would tie statistics that do differ.

struct Standardised {
  Values values;
  double centre = 0;
  double unit = 0;  // The standard deviation, with divisor n; 0 for a constant series.
  // The relative difference below which two statistics of these data count as tied.
  double tolerance = 0;

  bool constant() const { return unit == 0; }

  // Whether the values may be little more than the rounding error of the input.
  bool is_rounding() const { return tolerance >= kCoarsestTie; }

  // For `next`, which was made of these values: the same in terms of the data.
  Standardised followed_by(Standardised next) const;
  // A variance in the unit of the data, on the scale of `values`.
  double rescale_variance(double variance) const;
};

Standardised standardise(View<double> series);

}  // namespace breakstat
