// The fit that a result reports, in the unit of the data.
#pragma once

#include "estimate/effect.hpp"
#include "runtime/span.hpp"

namespace breakstat {

// With several channels each field has one after another, but `shares` and `sizes` are for all.
// Levels leave out the season, and have the regressors at their means. The coefficient of a
// regressor that does not vary within a segment is NaN.
struct Description {
  // For each segment.
  Values levels;  // At its first row.
  Values slopes;
  Values growths;       // Of a fit to logarithms: the rise in a step, as a share of the level.
  Values coefficients;  // Those of all the regressors, for one segment after another.
  Values intercepts;    // The level with the regressors at 0.
  // For each change.
  Values before;  // The levels on both sides, at the first time after it.
  Values after;
  Values shares;  // Of the sum of squares about the mean, which would be lost without it.
  Values sizes;   // How far the fits on both sides part.
  // Only with the details. The first two have a value for each row of the input.
  Values fitted;
  Values seasonal;  // Empty without a season.
  Values spreads;
  Values autoregressions;  // Where those change: the coefficients of one segment after another.
  // Only from `add_effects`.
  Effects effects;                         // In the unit of the data, even for a fit to logarithms.
  static constexpr Index kPlaces = 3;      // The first, the middle and the last time of a segment.
  std::vector<Bounds> level_bounds;        // At each of them.
  std::vector<Bounds> slope_bounds;        // For steps, of the slope that a line would have.
  std::vector<Bounds> coefficient_bounds;  // Where they change, the intercept comes first.
  // Where those change: for each pair of channels, those of one segment after another.
  Values correlations;
  std::vector<Bounds> correlation_bounds;

  // For one channel: makes two of segment j, whose fit goes on as it is after this much of its
  // span. The change gets no effect.
  void cut(Index j, double time, double span);
};

}  // namespace breakstat
