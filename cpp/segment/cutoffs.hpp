// From the profile of each change to its intervals.
#pragma once

#include "null/argmax.hpp"
#include "null/law.hpp"
#include "resample/loop.hpp"
#include "segment/intervals.hpp"

namespace breakstat {

// The estimates are asymptotically independent.
inline double level_for_each(double level, Index count) {
  return smaller(std::pow(level, 1 / static_cast<double>(count)), 1 - 1e-15);
}

// A change is found more often where its jump looks large and its noise small, and resamples of
// that fit stray too little. So no cutoff lies below the limit for one side alone.
inline double least_cutoff(double level) { return -2 * std::log(1 - level); }

struct Cutoffs {
  Values pointwise;
  double simultaneous = 0;
};

// For each change, the quantile of how much better than the true location the best one fits; and
// the quantile of the largest of these. `measure(noise, report)` reports that gap for each change
// in turn.
template <class Measure>
Cutoffs resample_cutoffs(const Resampler& resampler, Index count, double level, const Job& job,
                         const Measure& prototype) {
  const Index draws = job.resamples;
  std::vector<float> gaps((count + 1) *
                          draws);  // A row for each change, and one for their largest.
  for_each_group(resampler, job,
                 [&, measure = prototype](Span<Lanes> noise, Index first, Index lanes) mutable {
                   Index row = 0;
                   Lanes largest(0.0);
                   const auto report = [&](Lanes gap) {
                     largest = larger(largest, gap);
                     for (Index lane = 0; lane < lanes; ++lane) {
                       gaps[row * draws + first + lane] = static_cast<float>(lane_of(gap, lane));
                     }
                     ++row;
                   };
                   measure(noise, report);
                   report(largest);
                 });

  const auto quantile = [&](Index row, double each) {
    poll_interrupt();
    return larger(
        upper_quantile(Span<float>(gaps).slice(row * draws, (row + 1) * draws), 1 - level),
        least_cutoff(each));
  };
  Cutoffs cutoffs{Values(count), quantile(count, level_for_each(level, count))};
  for (Index j = 0; j < count; ++j) cutoffs.pointwise[j] = quantile(j, level);
  return cutoffs;
}

inline Cutoffs limit_cutoffs(Index count, double level) {
  return {Values(count, likelihood_ratio_quantile(level)),
          likelihood_ratio_quantile(level_for_each(level, count))};
}

// Follows a profile's gains, to tell how far the best lies above that at the true location.
struct Shortfall {
  Index truth;
  Lanes best{0.0};
  Lanes at_truth{0.0};

  auto visitor() {
    return [this](Index k, Lanes gain) {
      best = larger(best, gain);
      if (k == truth) at_truth = gain;
    };
  }
};

// Adds the intervals of change j. `losses` are the negative gains from the lowest location on, in
// this variance.
inline void add_intervals(View<double> losses, Interval range, Index at, double variance,
                          const Cutoffs& cutoffs, ChangeIntervals& intervals) {
  const auto within = [&, least = value_range(losses).first](double cutoff) {
    constexpr double kRoundingOfFloat = 1e-4;
    return profile_interval(losses, range, at, least + (cutoff + kRoundingOfFloat) * variance);
  };
  intervals.pointwise.push_back(within(cutoffs.pointwise[intervals.pointwise.size()]));
  intervals.simultaneous.push_back(within(cutoffs.simultaneous));
}

}  // namespace breakstat
