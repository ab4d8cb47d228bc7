#include "procedure/interval.hpp"

#include "limit/argmax.hpp"
#include "resample/calibration.hpp"

namespace breakstat {
namespace {

Interval profile_interval(const IntervalBasis& basis, double level) {
  const double cutoff = basis.sample.empty() ? likelihood_ratio_quantile(level)
                                             : upper_quantile(basis.sample, 1 - level);
  const auto fits = [&](Index k) { return basis.profile[k] <= cutoff * (1 + 1e-9); };
  Interval interval{1, basis.n - 1};
  while (interval.low < basis.location && !fits(interval.low)) ++interval.low;
  while (interval.high > basis.location && !fits(interval.high)) --interval.high;
  return interval;
}

// Hušková and Kirch (2008), section 3, with the ends in the right order.
Interval basic_interval(const IntervalBasis& basis, double level) {
  const auto& sample = basis.sample;
  const auto outside =
      static_cast<Index>(0.5 * (1 - level) * static_cast<double>(sample.size()) + 1e-9);
  const auto m = static_cast<double>(basis.location);
  return scaled_interval(basis.n, basis.location, 1, sample[sample.size() - 1 - outside] - m,
                         sample[outside] - m);
}

// Remarks 2.3 and 2.4, with the scale of Theorem 2.1.
Interval asymptotic_interval(const IntervalBasis& basis, double level) {
  const double share = static_cast<double>(basis.location) / static_cast<double>(basis.n);
  const auto limit = ArgmaxLimit::of_estimator(basis.gamma, share);
  const double tail = 0.5 * (1 - level);
  return scaled_interval(basis.n, basis.location, basis.scale, limit.upper_point(tail),
                         -limit.mirrored().upper_point(tail));
}

}  // namespace

Interval confidence_interval(const IntervalBasis& basis, double level) {
  // Too few resamples for the level rule nothing out.
  if (!basis.sample.empty() && allowed_exceedances(basis.sample.size(), 1 - level) == 0) {
    return {1, basis.n - 1};
  }
  if (!basis.profile.empty()) return profile_interval(basis, level);
  return basis.sample.empty() ? asymptotic_interval(basis, level) : basic_interval(basis, level);
}

}  // namespace breakstat
