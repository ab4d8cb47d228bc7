#include "change/correlation_scores.hpp"

#include "change/noise_scores.hpp"
#include "model/standardise.hpp"
#include "noise/autoregression.hpp"
#include "runtime/tuning.hpp"

namespace breakstat {

Values even_out(View<double> residuals, View<Index> changes) {
  const Values spreads = segment_spreads(residuals, changes);
  Values even;
  Index j = 0;
  for_each_segment(changes, residuals.size(), [&](Index from, Index to) {
    const double spread = spreads[j++];
    for (const double value : winsorise_segment(residuals.slice(from, to)))
      even.push_back(square(spread) > kExactFit ? value / spread : 0);
  });
  return even;
}

Values remove_local_means(View<double> x, View<Index> changes) {
  Values rest;
  for_each_segment(changes, x.size(), [&](Index from, Index to) {
    for (Index t = from; t < to; ++t) {
      const Index first = std::max(from, t - Tuning::kReachOfMeans);
      const Index end = std::min(to, t + Tuning::kReachOfMeans + 1);
      rest.push_back(x[t] - mean(x.slice(first, end)));
    }
  });
  return rest;
}

Values correlation_scores(View<double> x, View<double> y) {
  const Index n = x.size();
  const Values sums = tabulate(n, [=](Index t) { return x[t] + y[t]; });
  const Values differences = tabulate(n, [=](Index t) { return x[t] - y[t]; });
  const double along = sqrt(autocovariance(sums, 0));
  const double across = sqrt(autocovariance(differences, 0));
  constexpr double kRounding = 1e-7;
  if (smaller(along, across) < kRounding) return zeros(n);
  return tabulate(n, [&](Index t) {
    return spread_score(sums[t] / along) - spread_score(differences[t] / across);
  });
}

Correlations correlate_segments(View<double> x, View<double> y, View<Index> changes) {
  Correlations found;
  for_each_segment(changes, x.size(), [&](Index from, Index to) {
    const Standardised u = standardise(x.slice(from, to));
    const Standardised v = standardise(y.slice(from, to));
    const double r = std::clamp(
        dot(u.values.data(), v.values.data(), to - from) / static_cast<double>(to - from), -1.0,
        1.0);
    found.values.push_back(u.constant() || v.constant() ? std::nan("") : r);
    const bool varies = 1 - square(found.values.back()) > 1e-12;
    for (Index t = 0; t < to - from; ++t) {
      const double energy = (square(u.values[t]) + square(v.values[t])) / 2;
      const double influence = varies ? (u.values[t] * v.values[t] - r * energy) / (1 - r * r) : 0;
      found.influences.push_back(
          std::clamp(influence, -Tuning::kMostInfluence, Tuning::kMostInfluence));
    }
  });
  return found;
}

}  // namespace breakstat
