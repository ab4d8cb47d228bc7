#include "estimate/confidence.hpp"

#include "runtime/normal.hpp"
#include "runtime/tuning.hpp"
#include "statistic/scan_grid.hpp"

namespace breakstat {
namespace {

// It stops at 0, which is what the difference would be without the change.
Bounds lengthen_to_zero(Bounds bounds, double pull) {
  if (bounds.low > 0) bounds.low = larger(bounds.low - pull, 0.0);
  if (bounds.high < 0) bounds.high = smaller(bounds.high + pull, 0.0);
  return bounds;
}

void lengthen(Bounds& bounds, double pull) { (pull < 0 ? bounds.low : bounds.high) += pull; }

// How much further than usual the true size can lie below one that had to pass a threshold. The
// limit is that of a truncated normal law (Lee, Sun, Sun and Taylor 2016). As in Andrews, Kitagawa
// and McCloskey (2024) it is kept within the simultaneous one, which is the threshold itself.
double selection_bias(const Finding& finding, double level) {
  const double tail = (1 - level) / 2;
  const double usual = -normal_quantile(tail);
  const double excess = larger(finding.size - finding.threshold, 0.0);
  constexpr int kHalvings = 24;
  double low = usual;
  double high = larger(finding.threshold, usual);
  for (int j = 0; j < kHalvings; ++j) {
    const double distance = (low + high) / 2;
    (normal_cdf(-distance) > tail * normal_cdf(excess - distance) ? low : high) = distance;
  }
  return low - usual;
}

}  // namespace

double Sides::size() const {
  return abs(difference.value) / sqrt(larger(difference.error.variance, kVarianceFloor));
}

double Sides::later_share() const {
  const double both = before.error.variance + after.error.variance;
  return both > 0 ? after.error.variance / both : 0.5;
}

Bounds Sides::bound_difference(double level, double shrinkage) const {
  return lengthen_to_zero(difference.bounds(level), by_chance(shrinkage) * abs(difference.value));
}

void Sides::draw_together(double shrinkage, Bounds& earlier, Bounds& later) const {
  const double pull = by_chance(shrinkage) * difference.value;
  lengthen(earlier, pull * (1 - later_share()));
  lengthen(later, -pull * later_share());
}

// The r with (difference - r before)^2 <= q^2 var(difference - r before).
Bounds Sides::bound_relative(double level, double shrinkage) const {
  const double relative = difference.value / before.value;
  const double factor = square(difference.error.point(level) / before.value);
  const double covariance =
      (after.error.variance - before.error.variance - difference.error.variance) / 2;
  const double a = 1 - factor * before.error.variance;
  if (!(a > 0)) return {-HUGE_VAL, HUGE_VAL};
  const double spread = larger(difference.error.variance - 2 * relative * covariance +
                                   square(relative) * before.error.variance,
                               0.0);
  const double tilt = factor * (relative * before.error.variance - covariance);
  const double root = sqrt(square(tilt) + a * factor * spread);
  return lengthen_to_zero({relative + (tilt - root) / a, relative + (tilt + root) / a},
                          by_chance(shrinkage) * abs(relative));
}

double shrinkage_of(const Confidence& confidence, Index n, const Contrast& change, double size) {
  const auto told = confidence.findings.find(change.at);
  const Finding finding = told != confidence.findings.end()
                              ? told->second
                              : Finding{size, scale_penalty(n, change) + Tuning().usual_score};
  // The best place gains this much more than the true one on average, in twice the log-likelihood.
  constexpr double kGainOfPlacing = 3;
  const double seen = larger(finding.size, 1.0);
  const double bias = selection_bias(finding, confidence.coverage()) + kGainOfPlacing / (2 * seen);
  // To a search with heavy tails or bounded scores, a huge change looks far smaller than it is.
  constexpr double kMostUnderrated = 2;
  return smaller(bias / larger(seen, size / kMostUnderrated), 1.0);
}

SegmentBounds bound_segments(View<double> estimates, View<double> scores, View<Index> changes,
                             std::optional<OrderRange> orders, const Confidence& confidence,
                             bool apart) {
  const Index n = scores.size();
  const auto count = static_cast<double>(changes.size());
  const ErrorModel errors(scores, orders, {{}, count + 1, 0, count + 1 + smaller(count, 1.0)});
  const auto weights = [](Index from, Index at, Index to) {
    return tabulate(to - from, [=](Index t) {
      return 1 / static_cast<double>(from + t < at ? from - at : to - at);
    });
  };
  SegmentBounds found;
  std::vector<Measured> own;
  for_each_segment(changes, n, [&](Index from, Index to) {
    const Values even = weights(from, from, to);
    constexpr Index kFewestApart = 50;
    const Uncertainty error = apart && to - from >= kFewestApart
                                  ? ErrorModel(scores.slice(from, to), orders, {}).of(0, even)
                                  : errors.of(from, even);
    own.push_back({estimates[length_of(own)], error});
    found.own.push_back(own.back().bounds(confidence.coverage()));
  });
  for (Index j = 0; j < changes.size(); ++j) {
    const Contrast change = contrast_among(changes, j, n);
    const Sides sides{own[j],
                      own[j + 1],
                      {estimates[j + 1] - estimates[j],
                       apart ? own[j].error + own[j + 1].error
                             : errors.of(change.from, weights(change.from, change.at, change.to))}};
    const double shrinkage = shrinkage_of(confidence, n, change, sides.size());
    found.differences.push_back(sides.bound_difference(confidence.coverage(), shrinkage));
    sides.draw_together(shrinkage, found.own[j], found.own[j + 1]);
  }
  return found;
}

}  // namespace breakstat
