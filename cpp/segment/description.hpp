// The fit that a result reports, in the unit of the data.
#pragma once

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

  // For one channel: makes two of segment j, whose fit goes on as it is after this much time.
  void cut(Index j, double time) {
    const Index count = length_of(levels);
    for (Values* field : {&levels, &slopes, &coefficients, &intercepts, &spreads}) {
      const Index width = length_of(*field) / count;
      const Values own(field->begin() + j * width, field->begin() + (j + 1) * width);
      field->insert(field->begin() + j * width, own.begin(), own.end());
    }
    levels[j + 1] += slopes[j] * time;
    intercepts[j + 1] += slopes[j] * time;
    for (Values* field : {&before, &after}) field->insert(field->begin() + j, levels[j + 1]);
    for (Values* field : {&shares, &sizes}) field->insert(field->begin() + j, 0);
  }
};

}  // namespace breakstat
