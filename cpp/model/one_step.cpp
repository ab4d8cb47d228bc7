#include "model/one_step.hpp"

#include "noise/local_scale.hpp"

namespace breakstat {
namespace {

// The largest score statistic for a step near `change`, in the innovations of an autoregression
// that was fitted without one. A true step jumps at once, which persistent noise does not.
double step_evidence(View<double> centred, Index change, Index order, bool wild) {
  const SieveSource noise = source_of_draws(centred, order);
  const View<double> innovations = noise.innovations;
  const Index count = innovations.size();

  // What the model's filter makes of a unit step: `onset`, and from then on `level`.
  Values onset;
  double level = 1;
  double onset_sum = 0;
  for (const double coefficient : noise.model.coefficients) {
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
  double variance = autocovariance(innovations, 0);
  if (wild) {
    // The noise on the shorter side weighs most in the score, and it may be the louder one.
    const Index at = std::clamp<Index>(change - order, 0, count);
    const Index side = std::min(count, std::max<Index>(std::min(at, count - at), kNearChange));
    const View<double> shorter =
        2 * at < count ? innovations.first(side) : innovations.slice(count - side, count);
    constexpr double kLouderByChance = 1.15;  // One standard error for 100 values.
    variance = larger(variance, autocovariance(shorter, 0) / kLouderByChance);
  }
  return best / larger(variance, kVarianceFloor);
}

}  // namespace

Values OneStep::local_scale(Index order) const {
  const Values innovations = source_of_signs(residuals(), order, 0).innovations;
  const Index n = length_of(innovations);
  const Values energies = running_energies(innovations);
  return tabulate(n + 1, [&](Index k) {
    const Index from = std::max<Index>(std::min(k, location()) - kNearChange, 0);
    const Index to = std::min<Index>(std::max(k, location()) + kNearChange, n);
    const double ratio = LocalScale(energies).within(from, to);
    // In a loud stretch few values count, so its variance is uncertain, and the step hides some.
    return ratio * sqrt(larger(ratio / kChanceScale, 1.0));
  });
}

Values OneStep::restore(double share) const {
  return tabulate(scores().size(), [share, x = scores(), left = residuals()](Index t) {
    return left[t] + share * (x[t] - left[t]);
  });
}

Values OneStep::discount(const SieveChoice& sieve) const {
  // Pure noise seldom gives more evidence than this. At twice as much the whole step is taken out.
  constexpr double kChance = 8;
  const double evidence = larger(step_evidence(scores(), location(), sieve.order, sieve.wild) /
                                     sieve.background.share_of_step(location()),
                                 kChance);
  return restore(larger(2 * kChance / evidence - 1, 0.0));
}

SieveSource TestedStep::autoregression(const SieveChoice& sieve) const {
  // Noise that is hardly persistent has no long tail, and a further lag would only cost it power.
  constexpr double kPersistent = 0.2;
  const Values noise = discount(sieve);
  const bool may_have_tail =
      sieve.wild && autocovariance(noise, 1) > kPersistent * autocovariance(noise, 0);
  return sieve.fit(noise,
                   may_have_tail ? lags_for_long_tail(length_of(noise)) : kLeastLagsAroundStep, 1);
}

ShrunkenStep::ShrunkenStep(const OneStep& fit, double jump, double long_run_variance,
                           const Background& background)
    : residuals_(fit.residuals()) {
  const Index n = residuals_.size();
  const double information = smaller(background.share_of_step(fit.location()), 1.0) *
                             static_cast<double>(fit.location() * (n - fit.location())) /
                             static_cast<double>(n);
  const double chance =
      kChanceFit / larger(information * square(jump) / long_run_variance, kChanceFit);
  noise_ = fit.restore(sqrt(chance));
  jump_ = jump * sqrt(1 - chance);
}

SieveSource ShrunkenStep::autoregression(const SieveChoice& sieve) const {
  return sieve.fit(noise_, kLeastLagsAroundStep, 1);
}

}  // namespace breakstat
