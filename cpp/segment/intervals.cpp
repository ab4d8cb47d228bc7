#include "segment/intervals.hpp"

#include "limit/argmax.hpp"
#include "limit/interval.hpp"
#include "noise/steps.hpp"
#include "resample/loop.hpp"
#include "segment/likelihood.hpp"

namespace breakstat {
namespace {

// A jump, and the locations that it may move to.
struct Site {
  Index lowest;
  Index at;
  Index highest;
  double jump;

  template <class T, class Visit>
  void walk(const ShiftCost& cost, View<T> gradient, const Visit& visit) const {
    for (const Index limit : {lowest, highest}) cost.walk(gradient, at, limit, jump, visit);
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
    const double needed = 50 * long_run_variance / larger(square(site.jump), 1e-100);
    const Index reach = margin + 8 + static_cast<Index>(smaller(needed, 1e9));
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

struct Cutoffs {
  Values pointwise;
  double simultaneous = 0;
};

// For each site, the quantile of how much better than the true location the best one fits; and the
// quantile of the largest of these.
Cutoffs resample_cutoffs(const std::vector<Site>& sites, const StepFit& fit, const ShiftCost& cost,
                         Method method, double level, const Job& job) {
  const auto packed = pack_sites(sites, fit.model().long_run_variance(), cost.order());
  // Drawing with replacement gives a series of any length.
  if (method.is(Scheme::kPermutation)) method.scheme = Scheme::kBootstrap;
  if (method.is(Scheme::kBlockPermutation)) method.scheme = Scheme::kBlock;
  const auto resampler =
      make_resampler(method, fit.residuals(), packed.back().highest + cost.order() + 1);

  const Index count = length_of(sites);
  const Index draws = job.resamples;
  const double inverse = 1 / fit.model().innovation_variance();
  std::vector<float> gaps((count + 1) * draws);  // A row for each site, and one for their largest.
  for_each_group(*resampler, job, [&](Span<Lanes> noise, Index first, Index lanes) {
    cost.to_gradient(noise);
    const auto store = [&](Index row, Lanes gap) {
      for (Index lane = 0; lane < lanes; ++lane) {
        gaps[row * draws + first + lane] = static_cast<float>(lane_of(gap, lane));
      }
    };
    Lanes largest(0.0);
    for (Index j = 0; j < count; ++j) {
      const Site& site = packed[j];
      Lanes least(0.0);
      site.walk<Lanes>(cost, noise, [&](Index /*k*/, Lanes rise) { least = smaller(least, rise); });
      const Lanes gap = least * -inverse;
      largest = larger(largest, gap);
      store(j, gap);
    }
    store(count, largest);
    return true;
  });

  const auto quantile = [&](Index row) {
    poll_interrupt();
    return upper_quantile(Span<float>(gaps).slice(row * draws, (row + 1) * draws), 1 - level);
  };
  Cutoffs cutoffs{Values(count), quantile(count)};
  for (Index j = 0; j < count; ++j) cutoffs.pointwise[j] = quantile(j);
  return cutoffs;
}

// The estimates are asymptotically independent.
double level_for_each(double level, Index count) {
  return smaller(std::pow(level, 1 / static_cast<double>(count)), 1 - 1e-15);
}

}  // namespace

ChangeIntervals profile_intervals(View<double> x, const StepFit& fit, const Method& method,
                                  double level, const Job& job) {
  const auto sites = find_sites(x, fit.changes());
  const Index count = length_of(sites);
  const ShiftCost cost(fit.model().coefficients());
  const Cutoffs cutoffs = method.is(Scheme::kAsymptotic)
                              ? Cutoffs{Values(count, likelihood_ratio_quantile(level)),
                                        likelihood_ratio_quantile(level_for_each(level, count))}
                              : resample_cutoffs(sites, fit, cost, method, level, job);

  Values gradient = fit.residuals();
  cost.to_gradient<double>(gradient);
  ChangeIntervals intervals;
  for (Index j = 0; j < count; ++j) {
    const Site& site = sites[j];
    double least = 0;
    site.walk<double>(cost, gradient,
                      [&](Index /*k*/, double rise) { least = smaller(least, rise); });
    const auto append = [&](Indices& ends, double cutoff) {
      const double allowed = least + (cutoff + 1e-4) * fit.model().innovation_variance();
      Interval interval{site.at, site.at};
      site.walk<double>(cost, gradient, [&](Index k, double rise) {
        if (rise <= allowed) interval = {std::min(interval.low, k), std::max(interval.high, k)};
      });
      interval.append_to(ends);
    };
    append(intervals.pointwise, cutoffs.pointwise[j]);
    append(intervals.simultaneous, cutoffs.simultaneous);
  }
  return intervals;
}

ChangeIntervals limit_intervals(View<double> x, const Indices& changes, const Values& variances,
                                double level) {
  const auto sites = find_sites(x, changes);
  const double drift = 1 / sqrt(6.0);
  const auto at_level = [&](double coverage) {
    const double point = ArgmaxLimit{drift, drift}.upper_point(0.5 * (1 - coverage));
    Indices ends;
    for (Index j = 0; j < length_of(sites); ++j) {
      const double scale = variances[j] / larger(square(sites[j].jump), 1e-100);
      scaled_interval(x.size(), changes[j], scale, point, -point).append_to(ends);
    }
    return ends;
  };
  return {at_level(level), at_level(level_for_each(level, length_of(changes)))};
}

}  // namespace breakstat
