// All changes in the mean, in a line, in the coefficients of a regression, or in the noise.
#pragma once

#include "describe/filters.hpp"
#include "describe/outline.hpp"
#include "null/interval.hpp"
#include "partition/tuning.hpp"
#include "prepare/aspect.hpp"
#include "procedure/mosum_test.hpp"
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
  Aspect aspect = Aspect::kMean;
  std::optional<Index> order;          // Of an autoregression that changes.
  ScoreFunction scores;                // Only for steps.
  std::optional<Index> n_changes;      // Just so many, significant or not.
  std::optional<Index> smoothing = 0;  // The width of a rolling mean, or 0. None looks for one.
  bool finds_season_changes = false;   // Beside those in the mean.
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
  Indices season_changes;      // Beside the mean: the locations at which only the season changes,
  Indices joint_changes;       // and those at which both do.
  Index smoothing = 0;         // The width of a rolling mean that was undone,
  Index likely_smoothing = 0;  // and of one that could not be.
  // With the details, for the mean of a single series.
  Indices spikes;
  Index transient = 0;  // The values of a start that runs off from the rest.
  Episodes episodes;
  std::shared_ptr<Outline> outline;
};

std::vector<SegmentOutcome> segment_at_bandwidth(const Panel& panel, const BandwidthPlan& plan,
                                                 const Run& run);
std::vector<SegmentOutcome> segment(const Panel& panel, const MultiscalePlan& plan, const Run& run);

}  // namespace breakstat
