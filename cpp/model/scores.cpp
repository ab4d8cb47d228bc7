#include "model/scores.hpp"

#include "noise/autocovariance.hpp"
#include "noise/quantile.hpp"
#include "runtime/normal.hpp"
#include "runtime/sort.hpp"

namespace breakstat {
namespace {

constexpr double kHuberBound = 1.345;  // In deviations: 95% efficient for normal noise.

// Between the points of a table it is linear.
double look_up(View<double> table, double residual) {
  const double squeezed = std::copysign(1 - 1 / (1 + abs(residual)), residual);
  const double place = 0.5 * (1 + squeezed) * static_cast<double>(table.size() - 1);
  const Index below = std::min(static_cast<Index>(place), table.size() - 2);
  return table[below] + (place - static_cast<double>(below)) * (table[below + 1] - table[below]);
}

Values residual_scores(View<double> x, const ScoreFunction& function) {
  Values scores = copy_of(x);
  const double centre = median(scores);
  if (function.kind == Scores::kSign) {
    for (double& value : scores) value = value == centre ? 0 : std::copysign(1.0, value - centre);
    return scores;
  }
  Values distances;
  for (double& value : scores) distances.push_back(abs(value = half_difference(value, centre)));
  // Where most values are equal, the median distance is 0 and the mean one has to serve.
  const double typical = median(distances);
  const double deviation = kQuartileToDeviation * (typical > 0 ? typical : mean<double>(distances));
  for (double& value : scores) {
    const double z = value == 0 ? 0 : value / deviation;
    value = function.kind == Scores::kHuber ? std::clamp(z, -kHuberBound, kHuberBound)
                                            : look_up(function.table, z);
  }
  return scores;
}

// A symmetric function can give different values the same score, but for rounding.
void level_if_equal(Values& scores, View<double> yardstick) {
  constexpr double kRounding = 1e-12;
  const auto [low, high] = value_range(scores);
  const auto [least, most] = value_range(yardstick);
  if (high - low <= kRounding * larger(-least, most)) scores.assign(scores.size(), low);
}

}  // namespace

Values with_ties_kept(View<double> x) {
  constexpr double kGrid = 1 << 26;
  return tabulate(x.size(), [x](Index t) { return std::round(x[t] * kGrid) / kGrid; });
}

Indices sort_order(View<double> x) {
  std::vector<std::pair<double, Index>> pairs(x.size());
  for (Index t = 0; t < x.size(); ++t) pairs[t] = {x[t], t};
  sort_interruptibly(pairs);
  Indices order(x.size());
  for (Index i = 0; i < x.size(); ++i) order[i] = pairs[i].second;
  return order;
}

Values rank_scores(View<double> x, const Indices& order, Scores kind, View<double> table) {
  const auto n = static_cast<double>(x.size());
  Values scores;
  resize_interruptibly(scores, x.size());
  for_each_tie(x, order, [&](Index from, Index to) {
    const double sum = sum_over(from, to, [&](Index i) {
      if (i % kLongSeries == 0) poll_interrupt();
      if (kind == Scores::kOfRanks) return table[i];
      const auto rank = static_cast<double>(i + 1);
      return kind == Scores::kNormal ? normal_quantile(rank / (n + 1)) : rank;
    });
    for (Index i = from; i < to; ++i) scores[order[i]] = sum / static_cast<double>(to - from);
  });
  return scores;
}

Values apply_scores(View<double> x, const ScoreFunction& scores) {
  const Scores kind = scores.kind;
  if (kind == Scores::kNone) return copy_of(x);
  const bool by_rank = kind == Scores::kRank || kind == Scores::kNormal || kind == Scores::kOfRanks;
  Values found =
      by_rank ? rank_scores(x, sort_order(x), kind, scores.table) : residual_scores(x, scores);
  if (!scores.table.empty()) level_if_equal(found, by_rank ? scores.table : found);
  return found;
}

}  // namespace breakstat
