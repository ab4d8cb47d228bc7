// All changes in the mean.
#pragma once

#include "null/interval.hpp"
#include "procedure/mosum_test.hpp"
#include "segment/rules.hpp"

namespace breakstat {

// Muhsal (2013), section 5.3.2.
struct BandwidthPlan {
  MosumPlan scan;
  Rule rule;
  double alpha = 0.05;
  std::optional<double> confidence_level;
};

struct MultiscalePlan {
  Indices bandwidths;  // With none, the default ones.
  Method method;
  double alpha = 0.05;
  std::optional<double> confidence_level;
};

struct SegmentOutcome : TestOutcome {
  double threshold = 0;
  Indices bandwidths;
  Indices locations;
  Values pvalues;
  Values means;
  std::vector<Interval> intervals;
  std::vector<Interval> simultaneous_intervals;
};

std::vector<SegmentOutcome> segment_at_bandwidth(const Panel& panel, const BandwidthPlan& plan,
                                                 const Run& run);
std::vector<SegmentOutcome> segment(const Panel& panel, const MultiscalePlan& plan, const Run& run);

}  // namespace breakstat
