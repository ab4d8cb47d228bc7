#include "model/scores.hpp"

#include "noise/autocovariance.hpp"
#include "noise/quantile.hpp"
#include "runtime/normal.hpp"
#include "runtime/sort.hpp"

namespace breakstat {
namespace {

constexpr double kHuberBound = 1.345;  // In deviations: 95% efficient for normal noise.

Values robust_scores(View<double> x, bool huber) {
  Values scores = copy_of(x);
  const double centre = median(scores);
  if (!huber) {
    for (double& value : scores) value = value == centre ? 0 : std::copysign(1.0, value - centre);
    return scores;
  }
  Values distances;
  for (double& value : scores) distances.push_back(abs(value = half_difference(value, centre)));
  // Where most values are equal, the median distance is 0 and the mean one has to serve.
  const double typical = median(distances);
  const double bound =
      kHuberBound * kQuartileToDeviation * (typical > 0 ? typical : mean<double>(distances));
  for (double& value : scores) value = std::clamp(value, -bound, bound);
  return scores;
}

}  // namespace

Indices sort_order(View<double> x) {
  std::vector<std::pair<double, Index>> pairs(x.size());
  for (Index t = 0; t < x.size(); ++t) pairs[t] = {x[t], t};
  sort_interruptibly(pairs);
  Indices order(x.size());
  for (Index i = 0; i < x.size(); ++i) order[i] = pairs[i].second;
  return order;
}

Values rank_scores(View<double> x, const Indices& order, Scores kind) {
  const auto n = static_cast<double>(x.size());
  Values scores;
  resize_interruptibly(scores, x.size());
  for_each_tie(x, order, [&](Index from, Index to) {
    const double sum = sum_over(from, to, [&](Index i) {
      if (i % kLongSeries == 0) poll_interrupt();
      const auto rank = static_cast<double>(i + 1);
      return kind == Scores::kNormal ? normal_quantile(rank / (n + 1)) : rank;
    });
    for (Index i = from; i < to; ++i) scores[order[i]] = sum / static_cast<double>(to - from);
  });
  return scores;
}

Values apply_scores(View<double> x, Scores scores) {
  if (scores == Scores::kNone) return copy_of(x);
  if (scores == Scores::kRank || scores == Scores::kNormal) {
    return rank_scores(x, sort_order(x), scores);
  }
  return robust_scores(x, scores == Scores::kHuber);
}

}  // namespace breakstat
