#include "procedure/mosum_test.hpp"

#include "describe/logarithms.hpp"
#include "describe/reporting.hpp"
#include "procedure/mosum_scan.hpp"
#include "statistic/rules.hpp"

namespace breakstat {
namespace {

// The test allows for several changes, so its highest peaks are not held against the series.
Indices clear_peaks(const MosumScan::Found& found, Index bandwidth, double tolerance) {
  constexpr double kShareOfHighest = 0.4;
  constexpr double kAboveChance = 4;  // A usual 5% critical value.
  const double bar = std::max(kShareOfHighest * found.statistic, kAboveChance);
  return apply_rule({Rule::Kind::kEta, 1}, found.path, bandwidth, bar, tolerance);
}

// It stands for any of the peaks that lies near it.
Indices with_location(const Indices& peaks, Index location, Index bandwidth) {
  Indices changes;
  for (const Index peak : peaks) {
    if (std::abs(peak - location) >= bandwidth) changes.push_back(peak);
  }
  changes.insert(std::lower_bound(changes.begin(), changes.end(), location), location);
  return changes;
}

}  // namespace

std::vector<TestOutcome> mosum_test(const Panel& panel, const MosumPlan& plan, const Run& run) {
  const MosumScan scan(plan, panel.length);
  return for_each_scaled(panel, plan.influences, run, [&](const Panel& one, const Job& job) {
    const View<double> series = one.series(0);
    Standardised data = standardise(series);
    const Setting setting(plan.influences, data, job.kept, job.sizes);
    const Background background = setting.background();
    if (plan.scores.given()) {
      data = score_series(series, background, plan.scores);
    } else {
      data =
          setting.sizes.even() ? level_out(std::move(data), background) : level_out(data, setting);
    }
    MosumScan::Found found = scan.run(data, background, job, job.details);

    TestOutcome outcome;
    outcome.location = first_reaching(found.path, found.statistic, data.tolerance);
    outcome.tuning = found.tuning;
    outcome.weighted = !setting.sizes.even();
    outcome.residuals = std::move(found.residuals);
    const Indices peaks = clear_peaks(found, scan.sums().bandwidth(), data.tolerance);
    outcome.drift = diagnose_drift(data.values, peaks);
    if (job.details)
      outcome.misfit = scan.misfit(data, peaks.empty() ? Indices{outcome.location} : peaks);
    outcome.limit_is_liberal = scan.limit_is_liberal();
    if (job.details) scan.record_scanned(data, background, outcome);
    outcome.record(found, job.details);
    record_season(setting, data, job.details, outcome);
    if (job.details && (!background.empty() || outcome.weighted)) {
      const Indices shown =
          peaks.empty() ? Indices(outcome.pvalue <= kShownLevel ? 1 : 0, outcome.location) : peaks;
      outcome.record_fit(describe_fit(standardise(series), setting, shown,
                                      noise_orders(plan.method, panel.length), true),
                         true);
    }
    if (sizes_change(outcome, panel.length, job)) {
      record_effect(series, setting,
                    with_location(peaks, outcome.location, scan.sums().bandwidth()),
                    plan.scores.given(), plan.method, outcome);
    }
    return outcome;
  });
}

Values local_variances(View<double> series, const MosumVariance& options, Index bandwidth) {
  const Standardised data = standardise(series);
  LocalVariance<double> local(options, bandwidth);
  local.estimate(data.values);
  Values path = undefined_path(series.size());
  local.with_estimates([&](auto variance_at) {
    for (Index k = bandwidth; k + bandwidth <= series.size(); ++k)
      path[k] = variance_at(k) <= kVarianceFloor ? 0 : variance_at(k) * data.unit * data.unit;
    return 0.0;
  });
  return path;
}

}  // namespace breakstat
