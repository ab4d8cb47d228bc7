// Muhsal (2013), section 5.3.2.
#include "calibrate/calibrate.hpp"
#include "describe/intervals.hpp"
#include "describe/logarithms.hpp"
#include "describe/reporting.hpp"
#include "describe/trend_test.hpp"
#include "prepare/outliers.hpp"
#include "procedure/mosum_scan.hpp"
#include "procedure/segment.hpp"

namespace breakstat {
namespace {

ChangeIntervals intervals_at_bandwidth(const Standardised& data, const Indices& changes,
                                       const MosumScan& scan, const MosumScan::Found& found,
                                       const MosumPlan& plan, double level, const Job& job) {
  const View<double> x = data.values;
  const bool is_uniform = plan.kernel.polynomial.size() == 1;
  if (!plan.limit || !is_uniform) {
    const Problem problem =
        pose_problem(data, {}, score_steps({}), noise_orders(plan.method, x.size()));
    return profile_intervals(Fit(ChannelFit(problem, changes), true),
                             plan.method.with_length(found.tuning), level, job);
  }
  // Theorem 6.13, with the variance that the path was divided by.
  const Values variances = tabulate(length_of(changes), [&](Index j) {
    poll_interrupt();
    return square(scan.sums().difference_at(x, changes[j]) / found.path[changes[j]]) /
           scan.sums().energy();
  });
  return limit_intervals(x, changes, variances, level);
}

}  // namespace

std::vector<SegmentOutcome> segment_at_bandwidth(const Panel& panel, const BandwidthPlan& plan,
                                                 const Run& run) {
  const MosumScan scan(plan.scan, panel.length);
  const Index bandwidth = scan.sums().bandwidth();
  return for_each_scaled(panel, plan.scan.influences, run, [&](const Panel& one, const Job& job) {
    Standardised given = standardise(one.series(0));
    const Setting setting(plan.scan.influences, given, job.kept);
    const Background background = setting.background();
    std::optional<Standardised> altered;
    if (plan.scan.scores.given()) {
      altered = score_series(one.series(0), background, plan.scan.scores);
    } else if (!background.empty()) {
      altered = level_out(given, background);
    }
    const Standardised& data = altered ? *altered : given;
    MosumScan::Found found = scan.run(data, background, job.stage(0, kScanShare));
    found.law.sort();

    SegmentOutcome outcome;
    outcome.threshold = found.law.critical_value(plan.alpha);
    if (const double bar = larger(bar_above(outcome.threshold, data.tolerance), 0.0);
        found.statistic > bar) {
      outcome.locations = apply_rule(plan.rule, found.path, bandwidth, bar, data.tolerance);
    }
    for (const Index k : outcome.locations)
      outcome.pvalues.push_back(found.law.pvalue(found.path[k]));
    if (plan.confidence_level && !outcome.locations.empty()) {
      intervals_at_bandwidth(data, outcome.locations, scan, found, plan.scan,
                             *plan.confidence_level, job.stage(1, 1 - kScanShare))
          .record_in(outcome);
    }

    outcome.bandwidths = {bandwidth};
    outcome.tuning = found.tuning;
    outcome.drift = diagnose_drift(data.values, outcome.locations);
    if (job.details) outcome.misfit = scan.misfit(data, outcome.locations);
    outcome.limit_is_liberal = scan.limit_is_liberal();
    record_season(setting, data, job.details, outcome);
    if (job.details) scan.record_scanned(data, background, outcome);
    outcome.trend = plan.scan.influences.trend;
    if (plan.scan.scores.given()) given = remove_spikes(one.series(0), background);
    const auto orders = noise_orders(plan.scan.method, panel.length);
    const Confidence confidence = confidence_for(plan.scan.influences, plan.confidence_level);
    if (job.effects) {
      const Background fixed = setting.background(false);
      const Values rest =
          fixed.empty() ? Values() : fixed.adjust(given.values, outcome.locations).values;
      outcome.account =
          account_of_steps(fixed.empty() ? given.values : rest, outcome.locations, outcome.trend);
      outcome.trend_pvalue =
          trend_pvalue(given.values, setting.covariates, fixed, outcome.locations);
    }
    apply_filters(
        [&](const Indices& changes) {
          Description fit = describe_fit(given, setting, changes, orders, false);
          return confidence.logarithmic ? undo_logarithms(std::move(fit)) : fit;
        },
        panel.length, plan.filters, outcome);
    if (job.details || (job.effects && !outcome.locations.empty())) {
      outcome.record_fit(
          describe_fit(given, setting, outcome.locations, orders, job.details, &confidence),
          job.details);
    }
    reconcile_slope(plan.confidence_level, outcome);
    outcome.record(found, job.details);
    return outcome;
  });
}

}  // namespace breakstat
