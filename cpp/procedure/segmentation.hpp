// The steps that both ways to segment a series share.
#pragma once

#include "describe/intervals.hpp"
#include "describe/reporting.hpp"
#include "null/law.hpp"
#include "procedure/segment.hpp"

namespace breakstat {

// The scan's share of the time, for the progress bar. The intervals take the rest.
constexpr double kScanShare = 0.8;

// What a value must exceed in order not to be tied with the threshold.
inline double bar_above(double threshold, double tolerance) {
  return threshold + 2 * Ties{tolerance}.margin(threshold);
}

inline void record_intervals(ChangeIntervals intervals, SegmentOutcome& outcome) {
  outcome.intervals = std::move(intervals.pointwise);
  outcome.simultaneous_intervals = std::move(intervals.simultaneous);
}

// Drops the changes that the filters do not let pass. The others keep the p-values and the
// intervals that they had among all.
void apply_filters(const std::function<Description(const Indices& changes)>& describe, Index n,
                   const Filters& filters, SegmentOutcome& outcome);

}  // namespace breakstat
