// A series folded by a period: its usual value at each phase. This takes linear time, however long
// the period is and however many harmonics its shape would need.
#pragma once

#include <optional>

#include "model/sizes.hpp"
#include "prepare/season.hpp"

namespace breakstat {

// The running mean over one period, which goes on along a line at both ends.
Values moving_level(View<double> x, View<double> times, double period);

class Fold {
 public:
  // For a standardised series, whose level may move slowly or in a few steps.
  Fold(View<double> x, View<double> times, double period);

  // What is fitted to the phases, to be taken out before a longer period is folded.
  struct Shape {
    Values table;
    std::optional<Pattern> pattern{};  // Only where waves would not do.
    bool needs_waves = true;           // Beside the pattern.
    Indices edges{};
  };

  // For a short period: a level for each phase. The pattern is there if they clearly differ, or
  // `is_certain`.
  Shape every_phase(bool is_certain) const;
  // For a long one: its first harmonics, or a few levels that every turn clearly shows beyond them.
  Shape waves_or_levels() const;

  // Whether every turn clearly shows the same levels between these edges, beyond some `waves`.
  bool repeats(View<Index> edges, View<double> waves = {}) const;

  // Whether waves describe the shape better than a few levels or lines do.
  bool is_smooth() const;

 private:
  Index cells() const { return length_of(means_); }
  void average(View<double> deviations);
  // The weighted means less their first harmonics.
  Values without_waves(Index harmonics) const;
  Values unweighted(Values y) const;
  double repetition(View<double> waves, View<Index> edges) const;
  Pattern pattern_of(Values table, Indices edges) const;

  View<double> times_;
  double period_;
  Indices cell_;       // Of each value.
  Values deviations_;  // From the moving level, with outliers pulled in.
  Values means_;
  Sizes sizes_;
  double variance_ = 0;     // Of a mean of the usual number of values.
  double persistence_ = 0;  // The correlation of neighbouring errors.
};

}  // namespace breakstat
