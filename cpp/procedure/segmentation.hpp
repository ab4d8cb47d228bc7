// The steps that both ways to segment a series share.
#pragma once

#include "model/standardise.hpp"
#include "null/law.hpp"
#include "procedure/segment.hpp"
#include "segment/intervals.hpp"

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

inline void record_means(const Standardised& data, SegmentOutcome& outcome) {
  outcome.means = segment_means(data.values, outcome.locations);
  for (double& level : outcome.means) level = data.centre + data.unit * level;
}

}  // namespace breakstat
