#include "null/interval.hpp"

#include "null/argmax.hpp"
#include "null/law.hpp"

namespace breakstat {
namespace {

// Hušková and Kirch (2008), section 3, with the ends in the right order.
Interval basic_interval(const IntervalBasis& basis, double level) {
  const View<double> sample = basis.sample;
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

Interval scaled_interval(Index n, Index location, double scale, double upper, double lower) {
  const auto m = static_cast<double>(location);
  return {
      static_cast<Index>(std::clamp(std::round(m - scale * upper), 1.0, m)),
      static_cast<Index>(std::clamp(std::round(m - scale * lower), m, static_cast<double>(n - 1)))};
}

Interval profile_interval(View<double> profile, Interval range, Index location, double cutoff) {
  const auto fits = [&, lowest = range.low](Index k) { return profile[k - lowest] <= cutoff; };
  while (range.low < location && !fits(range.low)) ++range.low;
  while (range.high > location && !fits(range.high)) --range.high;
  return range;
}

Interval confidence_interval(const IntervalBasis& basis, double level) {
  const Interval all{1, basis.n - 1};
  const Index allowed = allowed_exceedances(length_of(basis.sample), 1 - level);
  // Too few resamples for the level rule nothing out.
  if (!basis.sample.empty() && allowed == 0) return all;
  if (basis.profile.empty()) {
    return basis.sample.empty() ? asymptotic_interval(basis, level) : basic_interval(basis, level);
  }
  const double cutoff =
      basis.sample.empty() ? likelihood_ratio_quantile(level) : basis.sample.end()[-allowed];
  return profile_interval(View<double>(basis.profile).slice(1, basis.n), all, basis.location,
                          cutoff * (1 + 1e-9));
}

}  // namespace breakstat
