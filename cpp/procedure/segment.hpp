// All changes in the mean, in a line, in the coefficients of a regression, or in the noise.
#pragma once

#include "model/aspect.hpp"
#include "null/interval.hpp"
#include "procedure/mosum_test.hpp"
#include "segment/filters.hpp"
#include "segment/rules.hpp"
#include "segment/tuning.hpp"

namespace breakstat {

// Muhsal (2013), section 5.3.2.
struct BandwidthPlan {
  MosumPlan scan;
  Rule rule;
  double alpha = 0.05;
  std::optional<double> confidence_level;
  Filters filters;
};

struct MultiscalePlan {
  Indices bandwidths;  // With none, the default ones.
  Method method;
  double alpha = 0.05;
  std::optional<double> confidence_level;
  Filters filters;
  Influences influences;
  Aspect aspect = Aspect::kMean;
  std::optional<Index> order;  // Of an autoregression that changes.
  ScoreFunction scores;        // Only for steps.
  Tuning tuning;
};

struct SegmentOutcome : TestOutcome {
  double threshold = 0;
  Indices bandwidths;
  Indices locations;
  Values pvalues;
  std::vector<Interval> intervals;
  std::vector<Interval> simultaneous_intervals;
  Index order = 0;          // Of an autoregression that changes.
  bool close_call = false;  // Between steps and lines.
  bool wanders = false;     // Whether the noise around lines is like a random walk.
  Index filtered_out = 0;
};

std::vector<SegmentOutcome> segment_at_bandwidth(const Panel& panel, const BandwidthPlan& plan,
                                                 const Run& run);
std::vector<SegmentOutcome> segment(const Panel& panel, const MultiscalePlan& plan, const Run& run);

}  // namespace breakstat
