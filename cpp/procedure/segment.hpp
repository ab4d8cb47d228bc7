// All changes in the mean, in a line, in the coefficients of a regression, or in the noise.
#pragma once

#include <string>

#include "describe/segmentation.hpp"
#include "procedure/mosum_test.hpp"
#include "runtime/tuning.hpp"
#include "statistic/rules.hpp"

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
  std::string kind = "mean";           // As in `kind_of_change`.
  std::optional<Index> order;          // Of an autoregression that changes.
  ScoreFunction scores;                // Only for steps.
  std::optional<Index> n_changes;      // Just so many, significant or not.
  std::optional<Index> smoothing = 0;  // The width of a rolling mean, or 0. None looks for one.
  bool finds_season_changes = false;   // Beside those in the mean.
  Tuning tuning;
};

std::vector<SegmentOutcome> segment_at_bandwidth(const Panel& panel, const BandwidthPlan& plan,
                                                 const Run& run);
std::vector<SegmentOutcome> segment(const Panel& panel, const MultiscalePlan& plan, const Run& run);

}  // namespace breakstat
