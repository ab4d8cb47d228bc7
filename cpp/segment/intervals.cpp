#include "segment/intervals.hpp"

#include "model/steps.hpp"
#include "null/argmax.hpp"
#include "null/null_model.hpp"
#include "segment/cutoffs.hpp"
#include "segment/likelihood.hpp"

namespace breakstat {
namespace {

// A jump, and the locations that it may move to.
struct Site {
  Index lowest;
  Index at;
  Index highest;
  double jump;

  // How far from `at` the fit has worsened by this many long-run variances, on average.
  Index distance(double variances, double long_run_variance) const {
    return static_cast<Index>(
        smaller(1e9, variances * long_run_variance / larger(square(jump), 1e-100)));
  }

  StepProfile profile(const ShiftCost& cost, Index reach) const {
    return {cost, lowest - 1, at, highest + 1, jump, reach};
  }
};

std::vector<Site> find_sites(View<double> x, const Indices& changes) {
  const Values means = segment_means(x, changes);
  std::vector<Site> sites;
  for (Index j = 0; j < length_of(changes); ++j) {
    const Index next = j + 1 < length_of(changes) ? changes[j + 1] : x.size();
    sites.push_back(
        {j == 0 ? 1 : changes[j - 1] + 1, changes[j], next - 1, means[j + 1] - means[j]});
  }
  return sites;
}

// Only the noise near a change can move it. So the sites are narrowed to that, and packed side by
// side into a shorter series, with a margin for the filter at both ends.
std::vector<Site> pack_sites(std::vector<Site> sites, double long_run_variance, Index margin) {
  Index previous_at = 0;
  Index packed_at = 0;
  Index previous_reach = 0;
  for (Site& site : sites) {
    // The estimate strays 20 tau^2 / d^2 once in a hundred times, and 50 almost never. That limit
    // is too narrow for a large jump, hence a few values more.
    constexpr double kFarthestStray = 50;
    constexpr Index kLeastReach = 8;
    const Index reach = margin + kLeastReach + site.distance(kFarthestStray, long_run_variance);
    const Index left = std::min(site.at - site.lowest, reach);
    const Index right = std::min(site.highest - site.at, reach);
    packed_at += previous_at == 0 ? left + margin + 1
                                  : std::min(site.at - previous_at, previous_reach + left + 1);
    previous_at = site.at;
    previous_reach = right;
    site = {packed_at - left, packed_at, packed_at + right, site.jump};
  }
  return sites;
}

Cutoffs step_cutoffs(const std::vector<Site>& sites, const StepFit& fit, const ShiftCost& cost,
                     const Method& method, double level, const Job& job) {
  const auto packed = pack_sites(sites, fit.model().long_run_variance(), cost.order());
  const NullModel null(method, fit, packed.back().highest + cost.order() + 1);
  const double inverse = 1 / fit.model().innovation_variance();
  std::vector<StepProfile> profiles;
  profiles.reserve(packed.size());
  for (const Site& site : packed)
    profiles.push_back(site.profile(cost, site.highest - site.lowest));
  return resample_cutoffs(*null.resampler(), length_of(sites), level, job,
                          [&](Span<Lanes> noise, const auto& report) {
                            cost.to_gradient(noise);
                            for (Index j = 0; j < length_of(packed); ++j) {
                              Shortfall shortfall{packed[j].at};
                              profiles[j].walk<Lanes>(noise, shortfall.visitor());
                              report((shortfall.best - shortfall.at_truth) * inverse);
                            }
                          });
}

}  // namespace

ChangeIntervals profile_intervals(const StepFit& fit, const Method& method, double level,
                                  const Job& job) {
  const auto sites = find_sites(fit.series(), fit.locations());
  const ShiftCost cost(fit.model().coefficients());
  const Cutoffs cutoffs = method.resamples() ? step_cutoffs(sites, fit, cost, method, level, job)
                                             : limit_cutoffs(length_of(sites), level);

  Values gradient = copy_of(fit.residuals());
  cost.to_gradient<double>(gradient);
  ChangeIntervals intervals;
  for (const Site& site : sites) {
    // The resamples are as loud as the whole series, and the noise here may be louder.
    const double loudness = fit.scorer().totals().loudness.around(site.at, kNearChange);
    // No location fits well again where the fit is this many times the cutoff worse.
    constexpr double kHopeless = 100;
    constexpr Index kLeastReach = 1000;
    const Index reach = kLeastReach + site.distance(kHopeless * cutoffs.simultaneous * loudness,
                                                    fit.model().long_run_variance());
    const Interval range{std::max(site.lowest, site.at - reach),
                         std::min(site.highest, site.at + reach)};
    Values losses = zeros(range.high - range.low + 1);
    site.profile(cost, reach).walk<double>(gradient, [&](Index k, double gain) {
      losses[k - range.low] = -gain;
    });
    add_intervals(losses, range, site.at, fit.model().innovation_variance() * loudness, cutoffs,
                  intervals);
  }
  return intervals;
}

template <class Profile>
ChangeIntervals profile_intervals(const RegressionFit<Profile>& fit, const Method& method,
                                  double level, const Job& job) {
  const Index count = fit.changes().size();
  std::vector<Profile> profiles;
  profiles.reserve(count);
  for (Index j = 0; j < count; ++j)
    profiles.push_back(fit.profile(fit.contrast_of(j).from, fit.contrast_of(j).to));

  Cutoffs cutoffs = limit_cutoffs(count, level);
  if (method.resamples()) {
    const NullModel null(method, fit, fit.n());
    const Values signal =
        tabulate(fit.n(), [&](Index t) { return fit.series()[t] - fit.residuals()[t]; });
    const auto measure = [&, scratch = std::vector<Lanes>()](Span<Lanes> y,
                                                             const auto& report) mutable {
      for (Index t = 0; t < y.size(); ++t) y[t] += signal[t];
      whiten(y, fit.profile_filter());
      for (Index j = 0; j < count; ++j) {
        Shortfall shortfall{fit.changes()[j]};
        profiles[j].walk(View<Lanes>(y), scratch, shortfall.visitor());
        report((shortfall.best - shortfall.at_truth) / fit.profile_variance());
      }
    };
    cutoffs = resample_cutoffs(*null.resampler(), count, level, job, measure);
  }

  ChangeIntervals intervals;
  Values scratch;
  for (Index j = 0; j < count; ++j) {
    const auto [from, at, to] = fit.contrast_of(j);
    Values losses = zeros(to - from - 1);
    profiles[j].walk(fit.profile_series(), scratch,
                     [&, lowest = from + 1](Index k, double gain) { losses[k - lowest] = -gain; });
    const double variance = fit.profile_variance() * fit.loudness().around(at, kNearChange);
    add_intervals(losses, {from + 1, to - 1}, at, variance, cutoffs, intervals);
  }
  return intervals;
}

template ChangeIntervals profile_intervals(const LineFit&, const Method&, double, const Job&);
template ChangeIntervals profile_intervals(const CoefficientFit&, const Method&, double,
                                           const Job&);

ChangeIntervals limit_intervals(View<double> x, const Indices& changes, const Values& variances,
                                double level) {
  const auto sites = find_sites(x, changes);
  const double drift = 1 / sqrt(6.0);  // Its limit is 3/2 times that for a drift of 1/2.
  const auto at_level = [&](double coverage) {
    const double point = ArgmaxLimit{drift, drift}.upper_point(0.5 * (1 - coverage));
    std::vector<Interval> ends;
    for (Index j = 0; j < length_of(sites); ++j) {
      const double scale = variances[j] / larger(square(sites[j].jump), 1e-100);
      ends.push_back(scaled_interval(x.size(), changes[j], scale, point, -point));
    }
    return ends;
  };
  return {at_level(level), at_level(level_for_each(level, length_of(changes)))};
}

}  // namespace breakstat
