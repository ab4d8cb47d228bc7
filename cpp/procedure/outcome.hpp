// What a test finds in one series.
#pragma once

#include "noise/drift.hpp"
#include "resample/calibration.hpp"

namespace breakstat {

struct TestOutcome {
  double statistic = 0;
  double pvalue = 1;  // Left at 1 by an asymptotic method, whose limit the caller holds.
  Index location = 0;
  Index tuning = -1;  // The order or block length that was used.
  Drift drift = Drift::kNone;
  bool further_change = false;  // Looked for only with the details.
  Values path;
  Values null_distribution;

  void record(Calibration calibration) {
    pvalue = calibration.pvalue;
    null_distribution = std::move(calibration.null_distribution);
  }

  // A batch keeps only the scalars, so that its memory does not grow with the resamples.
  void keep_details(bool wanted) {
    if (wanted) return;
    path = Values();
    null_distribution = Values();
  }
};

}  // namespace breakstat
