#include "procedure/distribution_test.hpp"

#include "noise/null_noise.hpp"
#include "resample/loop.hpp"
#include "statistic/cramer_von_mises.hpp"
#include "statistic/kolmogorov_smirnov.hpp"
#include "statistic/rank_dependence.hpp"

namespace breakstat {
namespace {

constexpr double kTolerance = 1e-11;

// The statistics count, and so take one lane at a time.
template <class Statistic>
auto for_each_lane(Statistic prototype, Index size) {
  return [statistic = std::move(prototype),
          codes = std::vector<Code>(size)](View<Lanes> group) mutable {
    return from_lanes([&](Index lane) {
      for (Index t = 0; t < group.size(); ++t) {
        codes[t] = static_cast<Code>(lane_of(group[t], lane));
      }
      return statistic(codes);
    });
  };
}

double condense(const Values& path, bool sum) {
  const auto inner = View<double>(path).slice(1, length_of(path) - 1);
  if (!sum) return *std::max_element(inner.begin(), inner.end());
  return sum_over(0, inner.size(), [inner](Index k) { return inner[k]; }) /
         static_cast<double>(inner.size() + 1);
}

// Does to each point of the observed path what `Inflation` does to a resampled statistic.
void deflate_path(Values& path, const Marginal& marginal, const RankScores& scores,
                  RankDependence& dependence, bool sum) {
  Inflation inflation =
      dependence(std::vector<Lanes>(marginal.codes.begin(), marginal.codes.end()));
  Values location(marginal.size());
  for (Index t = 0; t < marginal.size(); ++t) {
    location[t] = scores.location[static_cast<Index>(marginal.codes[t])];
  }
  subtract_mean<double>(location);
  const Values location_path = Cusum(scores.unit_weights, true).path(location, 1);
  for (Index k = 1; k < marginal.size(); ++k) {
    inflation.location_part = square(location_path[k]);
    path[k] = lane_of(sum ? inflation.deflate_cramer_von_mises(path[k])
                          : inflation.deflate_kolmogorov_smirnov(path[k]),
                      0);
  }
}

// Runs `with(statistic)` for the chosen statistic of series of this size.
template <class With>
Calibration with_statistic(const Marginal& marginal, bool sum, Index size, Index step,
                           const With& with) {
  if (sum) return with(for_each_lane(CramerVonMises(marginal, step), size));
  return with(for_each_lane(KolmogorovSmirnov(marginal, size, step), size));
}

// The scores that the dependence is estimated from, around their one estimated change.
struct Fit {
  Values scores;
  Index change;
  Values residuals;
};

Fit fit_step(Values scores) {
  const std::array change{estimate_change(scores, kTolerance)};
  Values residuals = remove_steps(scores, change);
  return {std::move(scores), change[0], std::move(residuals)};
}

// The default: every statistic is deflated by its own dependence, and resampled by a copula.
void test_by_sieve(const Marginal& marginal, const Fit& fit, const DistributionOptions& options,
                   Index order, const Job& job, TestOutcome& outcome) {
  const Index n = marginal.size();
  // Short autoregressions keep the divisors steady, and a longer one in the resamples accounts
  // for what they miss.
  OrderRange orders = order_range(n, options.method.order);
  Index generating = order;
  if (options.method.order < 0) {
    generating = std::clamp<Index>(4, order, orders.highest);
    orders.highest = std::max(orders.highest / 3, std::min<Index>(orders.highest, 2));
  }
  const RankScores scores(marginal);
  RankDependence prototype(scores, orders, n);
  deflate_path(outcome.path, marginal, scores, prototype, options.sum);
  outcome.statistic = condense(outcome.path, options.sum);

  const Values noise = discount_step(fit.scores, fit.residuals, fit.change, order);
  const auto resampler =
      make_copula(fit_burg(noise, generating).reflections, marginal.sorted_codes);
  outcome.record(with_statistic(marginal, options.sum, n, 1, [&](const auto& plain) {
    const auto statistic = [&options, raw = plain,
                            dependence = prototype](View<Lanes> group) mutable {
      const Inflation inflation = dependence(group);
      return options.sum ? inflation.deflate_cramer_von_mises(raw(group))
                         : inflation.deflate_kolmogorov_smirnov(raw(group));
    };
    // A simulation with the same seed draws its normal values from the job's own streams.
    return calibrate(*resampler, statistic, {outcome.statistic, kTolerance}, job.stage(0, 1));
  }));
}

// Section 4.1: the block bootstrap draws whole blocks, and looks only at their ends.
void test_by_redrawing(const Marginal& marginal, const Method& method, bool sum, const Job& job,
                       TestOutcome& outcome) {
  const Index step = method.is(Scheme::kBlock) ? method.length : 1;
  const auto resampler = make_resampler(method, marginal.codes, marginal.size() / step * step);
  outcome.statistic = condense(outcome.path, sum);
  outcome.record(with_statistic(marginal, sum, resampler->size(), step, [&](const auto& statistic) {
    return calibrate(*resampler, statistic, {outcome.statistic, kTolerance}, job);
  }));
}

TestOutcome test_series(View<double> series, const DistributionOptions& options, const Job& job) {
  const Indices order = sort_order(series);
  const Marginal marginal(series, order);
  const auto scores = [&](Scores kind) {
    return standardise(rank_scores(series, order, kind)).values;
  };
  const bool is_sieve = options.method.is(Scheme::kSieve);
  const Values ranks = scores(Scores::kRank);
  const Fit fit = fit_step(is_sieve ? scores(Scores::kNormal) : ranks);
  const Method method = tune(options.method, fit.residuals);

  TestOutcome outcome;
  outcome.tuning = method.tuning();
  outcome.drift = diagnose_drift(ranks, {});
  outcome.further_change = job.details && has_further_change(fit.scores, fit.change);
  outcome.path = options.sum
                     ? CramerVonMises(marginal, 1)
                           .path(std::vector<Code>(marginal.codes.begin(), marginal.codes.end()))
                     : kolmogorov_smirnov_path(marginal);
  if (is_sieve) {
    test_by_sieve(marginal, fit, options, method.order, job, outcome);
  } else {
    test_by_redrawing(marginal, method, options.sum, job, outcome);
  }
  outcome.location = first_largest(outcome.path, kTolerance);
  outcome.keep_details(job.details);
  return outcome;
}

}  // namespace

std::vector<TestOutcome> distribution_test(const Panel& panel, const DistributionOptions& options,
                                           const Run& run) {
  return for_each_series(
      run, [&](Index j, const Job& job) { return test_series(panel.series(j), options, job); });
}

}  // namespace breakstat
