#include "search/common_factors.hpp"

#include <numeric>
#include <utility>

#include "noise/local_scale.hpp"
#include "noise/whitening.hpp"
#include "runtime/tuning.hpp"

namespace breakstat {
namespace {

void add_multiple(double factor, View<double> x, Span<double> y) {
  for (Index t = 0; t < y.size(); ++t) y[t] += factor * x[t];
}

Values combine(const Regressors& columns, View<double> weights) {
  Values sum = zeros(length_of(columns[0]));
  for (Index c = 0; c < weights.size(); ++c) add_multiple(weights[c], columns[c], sum);
  return sum;
}

// To a length of 1, or to 0 if it is shorter than `least`. Returns the factor.
double normalise(Span<double> x, double least) {
  const double length = sqrt(sum_of_squares<double>(x, 0));
  const double factor = length > least ? 1 / length : 0;
  for (double& value : x) value *= factor;
  return factor;
}

// Smoothed innovations, whose chance correlations do not depend on the memory of a channel.
struct Swings {
  Regressors columns;  // Of length 1.
  Values scales;       // From the slow part of a series to its column.

  explicit Swings(Regressors residuals) : columns(std::move(residuals)) {
    const Index n = length_of(columns[0]);
    const double root = sqrt(static_cast<double>(n));
    Values energies = zeros(n + 1);
    for (Values& column : columns) {
      poll_interrupt();
      const Autoregression noise(column, order_range(n));
      whiten<double>(column, noise.coefficients);
      const double gain = sqrt(larger(noise.variance, kVarianceFloor) /
                               larger(noise.long_run_variance(), kVarianceFloor));
      scales.push_back(gain * normalise(column, sqrt(kExactFit) * root));
      for (Index t = 0; t < n; ++t) {
        column[t] = std::clamp(column[t], -Tuning::kFarSwing / root, Tuning::kFarSwing / root);
        energies[t + 1] += square(column[t]);
      }
    }
    std::partial_sum(energies.begin(), energies.end(), energies.begin());
    const LocalScale scale(energies);
    const Values damping =
        tabulate(n, [&](Index t) { return 1 / sqrt(scale.around(t, Tuning::kReachOfSwings)); });
    for (Index c = 0; c < length_of(columns); ++c) {
      double smooth = 0;
      for (Index t = 0; t < n; ++t)
        columns[c][t] = smooth = Tuning::kSmoothingOfSwings * smooth + columns[c][t] * damping[t];
      scales[c] *= normalise(columns[c], 0);
    }
  }

  // The first principal component by the power method, or nothing if chance could explain it.
  Values find_direction() const {
    const auto count = static_cast<double>(columns.size());
    // Gordon's bound on the largest singular value, for noise with that spectrum.
    const double chance =
        square(1 + sqrt((1 + Tuning::kSmoothingOfSwings) / (1 - Tuning::kSmoothingOfSwings) *
                        count / static_cast<double>(columns[0].size())));
    constexpr Index kRoundsToShow = 12;
    constexpr Index kRounds = 60;
    // Unequal weights, so that no simple pattern is at right angles to the start.
    Values weights =
        tabulate(length_of(columns), [](Index c) { return 1 + std::cos(static_cast<double>(c)); });
    normalise(weights, 0);
    for (Index round = 1; round <= kRounds; ++round) {
      poll_interrupt();
      const Values sum = combine(columns, weights);
      if (round >= kRoundsToShow && sum_of_squares<double>(sum, 0) <= chance) return {};
      for (Index c = 0; c < length_of(weights); ++c)
        weights[c] = dot(columns[c].data(), sum.data(), length_of(sum));
      normalise(weights, 0);
    }
    return weights;
  }
};

// By least squares. Returns how much of it the series held.
double take_out(View<double> factor, Span<double> series) {
  const double before = sum_of_squares<double>(series, 0);
  const double loading = dot(factor.data(), series.data(), series.size()) /
                         larger(sum_of_squares(factor, 0.0), kVarianceFloor);
  add_multiple(-loading, factor, series);
  constexpr double kNothingLeft = 1e-10;
  if (sum_of_squares<double>(series, 0) < kNothingLeft * before)
    std::fill(series.begin(), series.end(), 0.0);
  return loading;
}

// Bartlett's factor scores: a series counts by its loading over its own variance. The first weights
// come from weak correlations, and would leave much of the channels' own noise in the factor.
Values refine_weights(const Regressors& noises, View<double> weights) {
  const Values factor = combine(noises, weights);
  return tabulate(weights.size(), [&](Index c) {
    Values own = noises[c];
    const double least = Tuning::kLeastOwn * sum_of_squares<double>(own, 0) + kVarianceFloor;
    const double loading = take_out(factor, own);
    return loading / larger(sum_of_squares<double>(own, 0), least);
  });
}

}  // namespace

Values find_factor(Regressors series) {
  const Swings swings(std::move(series));
  Values weights = swings.find_direction();
  for (Index c = 0; c < length_of(weights); ++c) weights[c] *= swings.scales[c];
  return weights;
}

Factors extract_factors(Regressors& series, Regressors noises, Values weights,
                        View<Index> left_out) {
  Factors factors;
  while (!weights.empty()) {
    weights = refine_weights(noises, weights);
    for (const Index c : left_out) weights[c] = 0;
    const Values common = combine(noises, weights);
    const Values& factor = factors.values.emplace_back(combine(series, weights));
    Values& loadings = factors.loadings.emplace_back(series.size());
    for (Index c = 0; c < length_of(series); ++c) {
      loadings[c] = take_out(common, noises[c]);
      add_multiple(-loadings[c], factor, series[c]);
    }
    if (factors.size() == Tuning::kMostFactors) break;
    weights = find_factor(noises);
  }
  return factors;
}

}  // namespace breakstat
