// Where one change in the mean lies: Hušková and Kirch (2008).
#pragma once

#include "noise/drift.hpp"
#include "procedure/variance_choice.hpp"
#include "resample/method.hpp"
#include "runtime/job.hpp"

namespace breakstat {

struct LocateOptions {
  double gamma = 0.5;
  bool profile = true;
  Values levels;
  VarianceChoice variance;
  Method method;
};

struct LocateOutcome {
  Index location = 0;
  double mean_before = 0;
  double mean_after = 0;
  double jump = 0;
  bool evident = false;  // Whether there is evidence of a change at all.
  Index tuning = -1;
  Drift drift = Drift::kNone;
  bool further_change = false;
  Indices intervals;  // Both ends, for each level.
  // The rest is an `IntervalBasis`.
  double scale = 0;
  Values profile;
  Values sample;
};

std::vector<LocateOutcome> locate_change(const Panel& panel, const LocateOptions& options,
                                         const Run& run);

}  // namespace breakstat
