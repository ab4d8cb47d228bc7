// Seasons as sums of sine waves, and cheap signs of them.
#pragma once

#include <cmath>

#include "runtime/span.hpp"

namespace breakstat {

struct Season {
  Values periods;
  Values frequencies;  // Of the harmonics, in cycles for each step of time.

  // Adds what only the other has.
  void merge(const Season& other);
};

// A cosine and a sine for each frequency.
Regressors wave_columns(View<double> frequencies, View<double> times);

// How far the first harmonics of a period stand out, given what each gains in twice the
// log-likelihood, and how many of them pay their penalty.
struct Support {
  double evidence = -HUGE_VAL;
  Index harmonics = 0;
};

// The usual penalty is AIC's for two coefficients.
Support weigh_harmonics(View<double> gains, double penalty = 4);

// Those periods of which a standardised series shows a trace, of at least this evidence. Empty
// `times` are even ones.
Values screen_periods(View<double> x, View<double> times, View<double> periods, double trace);

// The period of a clear cycle in a centred series, or 0.
double find_cycle(View<double> x, View<double> times);

}  // namespace breakstat
