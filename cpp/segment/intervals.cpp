#include "segment/intervals.hpp"

#include "model/steps.hpp"
#include "null/argmax.hpp"
#include "null/null_model.hpp"
#include "segment/likelihood.hpp"

namespace breakstat {
namespace {

// A jump, and the locations that it may move to.
struct Site {
  Index lowest;
  Index at;
  Index highest;
  double jump;

  StepProfile profile(const ShiftCost& cost) const {
    return {cost, lowest - 1, at, highest + 1, jump};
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
    const double needed = kFarthestStray * long_run_variance / larger(square(site.jump), 1e-100);
    const Index reach = margin + kLeastReach + static_cast<Index>(smaller(needed, 1e9));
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

// The estimates are asymptotically independent.
double level_for_each(double level, Index count) {
  return smaller(std::pow(level, 1 / static_cast<double>(count)), 1 - 1e-15);
}

struct Cutoffs {
  Values pointwise;
  double simultaneous = 0;
};

// For each site, the quantile of how much better than the true location the best one fits; and the
// quantile of the largest of these.
Cutoffs resample_cutoffs(const std::vector<Site>& sites, const StepFit& fit, const ShiftCost& cost,
                         const Method& method, double level, const Job& job) {
  const auto packed = pack_sites(sites, fit.model().long_run_variance(), cost.order());
  const NullModel null(method, {&fit}, packed.back().highest + cost.order() + 1);

  const Index count = length_of(sites);
  const Index draws = job.resamples;
  const double inverse = 1 / fit.model().innovation_variance();
  std::vector<StepProfile> profiles;
  profiles.reserve(count);
  for (const Site& site : packed) profiles.push_back(site.profile(cost));
  std::vector<float> gaps((count + 1) * draws);  // A row for each site, and one for their largest.
  for_each_group(*null.resampler(), job, [&](Span<Lanes> noise, Index first, Index lanes) {
    cost.to_gradient(noise);
    const auto store = [&](Index row, Lanes gap) {
      for (Index lane = 0; lane < lanes; ++lane) {
        gaps[row * draws + first + lane] = static_cast<float>(lane_of(gap, lane));
      }
    };
    Lanes largest(0.0);
    for (Index j = 0; j < count; ++j) {
      Lanes best(0.0);
      Lanes at_truth(0.0);
      profiles[j].walk<Lanes>(noise, [&, truth = packed[j].at](Index k, Lanes gain) {
        best = larger(best, gain);
        if (k == truth) at_truth = gain;
      });
      const Lanes gap = (best - at_truth) * inverse;
      largest = larger(largest, gap);
      store(j, gap);
    }
    store(count, largest);
    return true;
  });

  // A change is found more often where its jump looks large and its noise small, and resamples of
  // that fit stray too little. So no cutoff lies below the limit for one side alone.
  const auto quantile = [&](Index row, double each) {
    poll_interrupt();
    return larger(
        upper_quantile(Span<float>(gaps).slice(row * draws, (row + 1) * draws), 1 - level),
        -2 * std::log(1 - each));
  };
  Cutoffs cutoffs{Values(count), quantile(count, level_for_each(level, count))};
  for (Index j = 0; j < count; ++j) cutoffs.pointwise[j] = quantile(j, level);
  return cutoffs;
}

}  // namespace

ChangeIntervals profile_intervals(const StepFit& fit, const Method& method, double level,
                                  const Job& job) {
  const auto sites = find_sites(fit.series(), fit.locations());
  const Index count = length_of(sites);
  const ShiftCost cost(fit.model().coefficients());
  const Cutoffs cutoffs = method.resamples()
                              ? resample_cutoffs(sites, fit, cost, method, level, job)
                              : Cutoffs{Values(count, likelihood_ratio_quantile(level)),
                                        likelihood_ratio_quantile(level_for_each(level, count))};

  Values gradient = copy_of(fit.residuals());
  cost.to_gradient<double>(gradient);
  ChangeIntervals intervals;
  for (Index j = 0; j < count; ++j) {
    const Site& site = sites[j];
    Values profile = zeros(site.highest - site.lowest + 1);
    site.profile(cost).walk<double>(
        gradient, [&](Index k, double gain) { profile[k - site.lowest] = -gain; });
    // The resamples are as loud as the whole series, and the noise here may be louder.
    const double variance =
        fit.model().innovation_variance() *
        fit.scorer().loudness(std::max<Index>(site.at - kNearChange, 0),
                              std::min(site.at + kNearChange, length_of(gradient)));
    const auto within = [&, least = value_range(profile).first](double cutoff) {
      constexpr double kRoundingOfFloat = 1e-4;
      const double allowed = least + (cutoff + kRoundingOfFloat) * variance;
      return profile_interval(profile, {site.lowest, site.highest}, site.at, allowed);
    };
    intervals.pointwise.push_back(within(cutoffs.pointwise[j]));
    intervals.simultaneous.push_back(within(cutoffs.simultaneous));
  }
  return intervals;
}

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
