#include "prepare/smoothing.hpp"

#include "model/steps.hpp"
#include "noise/autoregression.hpp"
#include "noise/quantile.hpp"
#include "partition/exact.hpp"
#include "prepare/fold.hpp"
#include "runtime/tuning.hpp"
#include "statistic/contrast.hpp"

namespace breakstat {
namespace {

Values undo_stretch(View<double> x, Index width) {
  const Standardised means = standardise(x);
  const Index length = x.size() + width - 1;
  Values raw(length, means.values[0]);
  for (Index t = 1; t < x.size(); ++t) {
    raw[t + width - 1] =
        raw[t - 1] + static_cast<double>(width) * (means.values[t] - means.values[t - 1]);
  }
  const Values times = tabulate(length, [](Index t) { return static_cast<double>(t); });
  Values pattern = Fold(raw, times, static_cast<double>(width)).every_phase(true).table;
  subtract_mean<double>(pattern);
  return tabulate(x.size(), [&, offset = (width - 1) / 2](Index t) {
    constexpr double kLargest = std::numeric_limits<double>::max();
    const double value = raw[t + offset] - pattern[(t + offset) % width];
    return std::clamp(means.centre + means.unit * value, -kLargest, kLargest);
  });
}

// The second differences. A few large ones, as at both ends of an outage, must not count for much.
Values tame_turns(View<double> x) {
  Values turns = tabulate(x.size() - 2, [&](Index t) { return x[t] - 2 * x[t + 1] + x[t + 2]; });
  const double bound =
      3 * median(tabulate(length_of(turns), [&](Index t) { return abs(turns[t]); }));
  for (double& turn : turns) turn = std::clamp(turn, -bound, bound);
  return turns;
}

// A value enters a rolling mean and leaves it `width` steps later. So the second differences have a
// correlation of -1/2 at that lag, whatever the noise was like.
Smoothing find_in_stretch(View<double> x) {
  constexpr Index kWidest = 400;
  const Index widest = std::min(x.size() / Tuning::kWindowsToFind, kWidest);
  if (widest < 3) return {};
  const Values start = standardise(x.first(std::min(x.size(), kLongSeries))).values;
  if (autocovariance(start, 1) < Tuning::kLeastSmoothness) return {};
  const Values turns = tame_turns(start);
  const double variance = autocovariance(turns, 0);
  if (variance < kExactFit) return {};
  Index width = 0;
  double correlation = 0;
  for (Index lag = 2; lag <= widest; ++lag) {
    const double own = autocovariance(turns, lag) / variance;
    if (abs(own) > abs(correlation)) std::tie(width, correlation) = std::pair(lag, own);
  }
  if (width < 3 || correlation > Tuning::kEcho) return {};
  // That of a wave would be negative at the next lag too.
  if (autocovariance(turns, width + 1) / variance < correlation / 2) return {};

  // Undoing it multiplies each innovation by the width, and fits as many values.
  const auto n = static_cast<double>(start.size());
  const auto span = static_cast<double>(width);
  const auto deviance = [](View<double> y) {
    return Autoregression(y, order_range(y.size())).deviance();
  };
  const double plain = deviance(start);
  const double gain = plain - deviance(undo_stretch(start, width)) + 2 * n * log(span);
  // Steps up and down at even distances have that correlation too.
  const Indices steps = plain_steps(start, kEvenSizes, kExactFit, kShortestSegment);
  const double of_steps =
      plain - deviance(remove_steps(start, steps)) - log(n) * static_cast<double>(steps.size());
  if (of_steps > larger(gain, Tuning::kClearSeason)) return {};
  if (gain > 2 * span + Tuning::kClearSeason) return {width, true};
  return correlation < Tuning::kEcho - 3 / sqrt(n) ? Smoothing{width, false} : Smoothing();
}

}  // namespace

Smoothing find_smoothing(View<double> x, const Indices& gaps, std::optional<Index> width) {
  View<double> longest;
  for_each_segment(gaps, x.size(), [&](Index from, Index to) {
    if (to - from > longest.size()) longest = x.slice(from, to);
  });
  Smoothing found = width ? Smoothing{*width, *width > 0} : find_in_stretch(longest);
  found.gaps = gaps;
  Index left = 0;
  for_each_segment(gaps, x.size(), [&](Index from, Index to) {
    if (to - from < Tuning::kWindowsToUndo * found.width) left += to - from;
  });
  found.can_be_undone = found.can_be_undone && 4 * left < x.size();
  return found;
}

Values undo_smoothing(View<double> x, const Smoothing& smoothing) {
  const Index width = smoothing.width;
  Values raw = copy_of(x);
  for_each_segment(smoothing.gaps, x.size(), [&](Index from, Index to) {
    if (to - from < Tuning::kWindowsToUndo * width) return;
    const Values own = undo_stretch(x.slice(from, to), width);
    std::copy(own.begin(), own.end(), &raw[from]);
  });
  return raw;
}

}  // namespace breakstat
