// The third stage of `segment`: is there any change, and which ones pass?
#pragma once

#include "calibrate/any_change.hpp"

namespace breakstat {

// The scan's share of the time, for the progress bar. The intervals take the rest.
constexpr double kScanShare = 0.8;

// What a value must exceed in order not to be tied with the threshold.
inline double bar_above(double threshold, double tolerance) {
  return threshold + 2 * Ties{tolerance}.margin(threshold);
}

struct Verdict {
  Calibration test;
  double threshold;
  Fit fit;         // With the changes that pass,
  Values pvalues;  // each adjusted for the search.
};

// `shortest` is the least length of a segment where the number of changes is given, or 0.
Verdict calibrate(const Path& path, double alpha, Index shortest, const Job& job);

}  // namespace breakstat
