// Where one change in the mean lies: Hušková and Kirch (2008).
#pragma once

#include "describe/outcome.hpp"
#include "null/interval.hpp"
#include "null/method.hpp"
#include "runtime/job.hpp"

namespace breakstat {

struct LocatePlan {
  double gamma = 0.5;
  bool profile = true;
  Values levels;  // The confidence level, and any others that a study wants.
  VarianceChoice variance;
  Method method;
  Influences influences;
};

struct LocateOutcome : Outcome {
  Index location = 0;
  Values means_before;  // For each channel.
  Values means_after;
  Values jumps;
  bool evident = false;  // Whether there is evidence of a change at all.
  Interval interval;
  std::vector<Interval> further_intervals;
  IntervalBasis basis;  // Only with the details.
};

std::vector<LocateOutcome> locate_change(const Panel& panel, const LocatePlan& plan,
                                         const Run& run);

}  // namespace breakstat
