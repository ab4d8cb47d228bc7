#include "model/sizes.hpp"

#include <numeric>

#include "noise/autocovariance.hpp"

namespace breakstat {

Sizes::Sizes(View<double> counts) {
  if (counts.empty()) return;
  const auto [least, most] = value_range(counts);
  if (least == most) return;
  constexpr double kLeastShare = 1e-8;  // A smaller one would be lost in the running totals.
  Values weights = tabulate(counts.size(), [counts, most = most](Index t) {
    return larger(counts[t] / most, kLeastShare);
  });
  const double usual = mean<double>(weights);
  for (double& weight : weights) weight /= usual;
  roots_ = tabulate(counts.size(), [&](Index t) { return sqrt(weights[t]); });
  totals_ = zeros(counts.size() + 1);
  std::partial_sum(weights.begin(), weights.end(), totals_.begin() + 1);
}

double Sizes::level(View<double> y, Index from, Index to) const {
  if (even()) return mean_of_stretch(y, from, to);
  // As there, a stretch without noise comes out nearly exact.
  const double first = y[from] / roots_[from];
  const auto excess = [&](Index t) { return (y[t] - first * roots_[t]) * roots_[t]; };
  return first + sum_along(from, to, excess) / worth(from, to);
}

Values Sizes::times_roots(View<double> x) const {
  return tabulate(x.size(), [&](Index t) { return x[t] * root(t); });
}

Standardised Sizes::standardise(View<double> y) const {
  if (even()) return breakstat::standardise(y);
  const double centre = level(y, 0, y.size());
  Standardised left{tabulate(y.size(), [&](Index t) { return y[t] - centre * roots_[t]; }), centre};
  const double variance = autocovariance(left.values, 0);
  left.unit = variance < kVarianceFloor ? 0 : sqrt(variance);
  for (double& value : left.values) value = left.constant() ? 0 : value / left.unit;
  return left;
}

Standardised Sizes::weigh(Standardised data) const {
  if (even() || data.constant()) return data;
  return data.followed_by(standardise(times_roots(data.values)));
}

}  // namespace breakstat
