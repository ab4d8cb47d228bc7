// What both ways to segment a series return.
#pragma once

#include "describe/account.hpp"
#include "describe/filters.hpp"
#include "describe/outcome.hpp"
#include "describe/outline.hpp"
#include "null/interval.hpp"

namespace breakstat {

struct SegmentOutcome : TestOutcome {
  double threshold = 0;
  Indices bandwidths;
  Indices locations;
  Values pvalues;
  std::vector<Interval> intervals;
  std::vector<Interval> simultaneous_intervals;
  Index order = 0;                     // Of an autoregression that changes.
  Account account;                     // Only where the job asks for the effects.
  double trend_pvalue = std::nan("");  // Likewise, and only for the mean of a single series.
  double offset = 0;                   // That was added before the logarithms were taken.
  Index filtered_out = 0;
  Indices season_changes;      // Beside the mean: the locations at which only the season changes,
  Indices joint_changes;       // and those at which both do.
  Index smoothing = 0;         // The width of a rolling mean that was undone,
  Index likely_smoothing = 0;  // and of one that could not be.
  // With the details, for the mean of a single series.
  Indices spikes;
  bool ranked = false;  // Whether its normal scores were searched.
  Values weights;  // That its loudness gave each row of the input, if any. NaN for an omitted one.
  Index transient = 0;  // The values of a start that runs off from the rest.
  Episodes episodes;
  std::shared_ptr<Outline> outline;
};

// Without any change, the interval for the slope leaves out 0 only if the test of a trend agrees.
void reconcile_slope(std::optional<double> level, SegmentOutcome& outcome);

// Drops the changes that the filters do not let pass. The others keep the p-values and the
// intervals that they had among all.
void apply_filters(const std::function<Description(const Indices& changes)>& describe, Index n,
                   const Filters& filters, SegmentOutcome& outcome);

}  // namespace breakstat
