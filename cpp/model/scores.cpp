#include "model/scores.hpp"

#include "noise/autocovariance.hpp"
#include "runtime/normal.hpp"
#include "runtime/sort.hpp"

namespace breakstat {
namespace {

constexpr double kQuartileToDeviation = 1.482602218505602;  // Of a normal distribution.
constexpr double kHuberBound = 1.345;  // In deviations: 95% efficient for normal noise.

// Halves cannot overflow when they are subtracted.
double half_difference(double a, double b) { return 0.5 * a - 0.5 * b; }

double median(Values values) {
  const auto middle = values.begin() + length_of(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  poll_interrupt();
  if (values.size() % 2 == 1) return *middle;
  const double below = *std::max_element(values.begin(), middle);
  return below + half_difference(*middle, below);
}

double median_of_five(const double* x) {
  const double low = larger(smaller(x[0], x[1]), smaller(x[2], x[3]));
  const double high = smaller(larger(x[0], x[1]), larger(x[2], x[3]));
  return larger(smaller(low, high), smaller(larger(low, high), x[4]));
}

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

Values remove_spikes(View<double> x) {
  Values cleaned = copy_of(x);
  Values moves;  // Those of size 0 say nothing about the scale of counts.
  reserve_long(moves, x.size());
  for (Index t = 1; t < x.size(); ++t) {
    if (x[t] != x[t - 1]) moves.push_back(abs(half_difference(x[t], x[t - 1])));
  }
  if (x.size() < 5 || moves.empty()) return cleaned;
  constexpr double kGross = 5;  // Deviations, which one normal value in a million reaches.
  const double bound = kGross * kQuartileToDeviation / sqrt(2.0) * median(std::move(moves));
  for (Index t = 0; t < x.size(); ++t) {
    const double typical = median_of_five(&x[std::clamp<Index>(t - 2, 0, x.size() - 5)]);
    if (abs(half_difference(x[t], typical)) <= bound) continue;
    // The median of five would turn a shock and its decay into a plateau.
    cleaned[t] =
        median({x.begin() + std::max<Index>(t - 5, 0), x.begin() + std::min(t + 6, x.size())});
  }
  return cleaned;
}

}  // namespace breakstat
