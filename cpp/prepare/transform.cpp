#include "prepare/transform.hpp"

#include "noise/quantile.hpp"
#include "noise/whitening.hpp"
#include "prepare/fold.hpp"

namespace breakstat {
namespace {

constexpr Index kWindowsToUndo = 4;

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

// A value enters a rolling mean and leaves it `width` steps later. So the second differences have a
// correlation of -1/2 at that lag, whatever the noise was like.
Smoothing find_in_stretch(View<double> x) {
  constexpr Index kFewestWindows = 8;
  constexpr Index kWidest = 400;
  const Index widest = std::min(x.size() / kFewestWindows, kWidest);
  if (widest < 3) return {};
  const Values start = standardise(x.first(std::min(x.size(), kLongSeries))).values;
  if (autocovariance(start, 1) < 0.5) return {};
  // A few large ones, as at both ends of an outage, must not make up the correlation.
  Values turns = tabulate(length_of(start) - 2,
                          [&](Index t) { return start[t] - 2 * start[t + 1] + start[t + 2]; });
  const double bound =
      3 * median(tabulate(length_of(turns), [&](Index t) { return abs(turns[t]); }));
  for (double& turn : turns) turn = std::clamp(turn, -bound, bound);
  const double variance = autocovariance(turns, 0);
  if (variance < kExactFit) return {};
  Index width = 0;
  double correlation = 0;
  for (Index lag = 2; lag <= widest; ++lag) {
    const double own = autocovariance(turns, lag) / variance;
    if (abs(own) > abs(correlation)) std::tie(width, correlation) = std::pair(lag, own);
  }
  if (width < 3 || correlation > -0.3) return {};
  // That of a wave would be negative at the next lag too.
  if (autocovariance(turns, width + 1) / variance < correlation / 2) return {};

  // Undoing it multiplies each innovation by the width, and fits as many values.
  const auto n = static_cast<double>(start.size());
  const auto span = static_cast<double>(width);
  const auto deviance = [](View<double> y) {
    return Autoregression(y, order_range(y.size())).deviance();
  };
  const double gain = deviance(start) - deviance(undo_stretch(start, width)) + 2 * n * log(span);
  if (gain > 2 * span + kClearSeason) return {width, true};
  return correlation < -0.3 - 3 / sqrt(n) ? Smoothing{width, false} : Smoothing();
}

}  // namespace

// Box and Cox's (1964) power, from the slope of log spread against log level over blocks of whole
// seasons. In skewed noise a block's own level rises with its spread by chance, so that of its
// neighbours serves as an instrument.
bool needs_logarithms(View<double> x, double period) {
  constexpr Index kFewestBlocks = 6;
  const Index n = x.size();
  const auto [least, most] = value_range(x);
  if (n < 4 * kFewestBlocks || least <= 0) return false;
  const auto length = static_cast<double>(n);
  const double width = period * std::ceil(larger(length / 40, 12.0) / period);
  const auto step = static_cast<Index>(std::round(smaller(width, length / kFewestBlocks - 0.5)));
  const Index count = n / step;

  Values levels;
  Values spreads;
  for (Index from = n % step; from < n; from += step) {
    const Values block = tabulate(step, [&, most = most](Index t) { return x[from + t] / most; });
    Values moves = tabulate(step - 1, [&](Index t) { return block[t + 1] - block[t]; });
    const double slope = median(moves);
    for (double& move : moves) move = abs(move - slope);
    const double bound = kGrossDeviations * median(moves);  // A step or a spike says nothing.
    if (square(bound) < kExactFit * square(block[0])) return false;
    for (double& move : moves) move = smaller(move, bound);
    levels.push_back(log(mean<double>(block)));
    spreads.push_back(log(mean<double>(moves)));
  }
  Values around = tabulate(count, [&](Index b) {
    return levels[b == 0 ? 1 : b - 1] + levels[b + 1 == count ? b - 1 : b + 1];
  });
  for (Values* values : {&levels, &spreads, &around}) subtract_mean<double>(*values);
  const auto product = [count](const Values& a, const Values& b) {
    return dot(a.data(), b.data(), count);
  };
  const double shared = product(spreads, around);
  const double explained = square(shared) / larger(product(around, around), kVarianceFloor);
  const double error = (product(spreads, spreads) - explained) / static_cast<double>(count - 2);
  constexpr double kErrors = 3.5;
  // A slope of 1 calls for logarithms. Far above it, the spread has changed for its own reasons.
  const double proportional = product(levels, around);
  return explained > square(kErrors) * error && proportional / 2 < shared &&
         shared < 2.5 * proportional;
}

Smoothing find_smoothing(View<double> x, View<Index> gaps) {
  View<double> longest;
  for_each_segment(gaps, x.size(), [&](Index from, Index to) {
    if (to - from > longest.size()) longest = x.slice(from, to);
  });
  Smoothing found = find_in_stretch(longest);
  Index left = 0;
  for_each_segment(gaps, x.size(), [&](Index from, Index to) {
    if (to - from < kWindowsToUndo * found.width) left += to - from;
  });
  found.can_be_undone = found.can_be_undone && 4 * left < x.size();
  return found;
}

Values undo_smoothing(View<double> x, View<Index> gaps, Index width) {
  Values raw = copy_of(x);
  for_each_segment(gaps, x.size(), [&](Index from, Index to) {
    if (to - from < kWindowsToUndo * width) return;
    const Values own = undo_stretch(x.slice(from, to), width);
    std::copy(own.begin(), own.end(), &raw[from]);
  });
  return raw;
}

}  // namespace breakstat
