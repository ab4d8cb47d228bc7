#include "model/one_step.hpp"

namespace breakstat {
namespace {

// The largest score statistic for a step near `change`, in the innovations of an autoregression
// that was fitted without one. A true step jumps at once, which persistent noise does not.
double step_evidence(View<double> centred, Index change, Index order) {
  const NoiseModel model = fit_burg(centred, order);
  const View<double> innovations = model.innovations;
  const Index count = innovations.size();

  // What the model's filter makes of a unit step: `onset`, and from then on `level`.
  Values onset;
  double level = 1;
  double onset_sum = 0;
  for (const double coefficient : model.coefficients()) {
    onset.push_back(level);
    onset_sum += level;
    level -= coefficient;
  }
  const double onset_squares = dot(onset.data(), onset.data(), order);

  constexpr Index kReachesInSeries = 20;  // The estimate of a clear step is not further off.
  const Index reach = centred.size() / kReachesInSeries + 1;
  const Index first = std::max<Index>(change - order - reach, 1);
  const Index last = std::min(change - order + reach, count - order - 1);
  double later = sum_over(last + order + 1, count, [&](Index t) { return innovations[t]; });
  double best = 0;
  for (Index k = last; k >= first; --k) {
    later += innovations[k + order];
    const auto rest = static_cast<double>(count - k - order);
    const double score = dot(onset.data(), &innovations[k], order) + level * later;
    const double information = onset_squares + square(level) * rest -
                               square(onset_sum + level * rest) / static_cast<double>(count);
    best = larger(best, square(score) / larger(information, kVarianceFloor));
  }
  return best / larger(autocovariance(innovations, 0), kVarianceFloor);
}

}  // namespace

Values OneStep::restore(double share) const {
  return tabulate(scores().size(), [share, x = scores(), left = residuals()](Index t) {
    return left[t] + share * (x[t] - left[t]);
  });
}

Values OneStep::discount(Index order) const {
  // Pure noise seldom gives more evidence than this. At twice as much the whole step is taken out.
  constexpr double kChance = 8;
  const double evidence = larger(step_evidence(scores(), location(), order), kChance);
  return restore(larger(2 * kChance / evidence - 1, 0.0));
}

NoiseModel DoubtedStep::autoregression(Order order) const {
  return fit_burg(discount(order.value), order.at_least(kLeastLagsAroundStep));
}

ShrunkenStep::ShrunkenStep(const OneStep& fit, double jump, double long_run_variance)
    : residuals_(fit.residuals()) {
  constexpr double kChanceFit = 7;  // About the largest V / tau^2 of pure noise.
  const Index n = residuals_.size();
  const auto information =
      static_cast<double>(fit.location() * (n - fit.location())) / static_cast<double>(n);
  const double chance =
      kChanceFit / larger(information * square(jump) / long_run_variance, kChanceFit);
  noise_ = fit.restore(sqrt(chance));
  jump_ = jump * sqrt(1 - chance);
}

NoiseModel ShrunkenStep::autoregression(Order order) const {
  return fit_burg(noise_, order.at_least(kLeastLagsAroundStep));
}

}  // namespace breakstat
