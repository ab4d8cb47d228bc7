#include "procedure/mosum_test.hpp"

#include "model/outliers.hpp"
#include "procedure/mosum_scan.hpp"
#include "procedure/reporting.hpp"
#include "segment/rules.hpp"

namespace breakstat {
namespace {

// The test allows for several changes, so its highest peaks are not held against the series.
Indices clear_peaks(const MosumScan::Found& found, Index bandwidth, double tolerance) {
  constexpr double kShareOfHighest = 0.4;
  constexpr double kAboveChance = 4;  // A usual 5% critical value.
  const double bar = std::max(kShareOfHighest * found.statistic, kAboveChance);
  return apply_rule({Rule::Kind::kEta, 1}, found.path, bandwidth, bar, tolerance);
}

// Outliers would distort the fit of a background, and so the scores of all values.
Standardised score_series(View<double> series, const Background& background, Scores scores) {
  if (background.empty()) return standardise(apply_scores(series, scores));
  const Standardised left = level_out(remove_spikes(series, background), background);
  return level_out(standardise(apply_scores(left.values, scores)), background);
}

}  // namespace

std::vector<TestOutcome> mosum_test(const Panel& panel, const MosumPlan& plan, const Run& run) {
  const MosumScan scan(plan, panel.length);
  return for_each_series(run, [&](Index j, const Job& job) {
    const View<double> series = panel.series(j);
    Standardised data = standardise(series);
    const Setting setting(plan.influences, data, job.kept);
    const Background background = setting.background();
    data = plan.scores == Scores::kNone ? level_out(std::move(data), background)
                                        : score_series(series, background, plan.scores);
    MosumScan::Found found = scan.run(data, background, job);

    TestOutcome outcome;
    outcome.location = first_reaching(found.path, found.statistic, data.tolerance);
    outcome.tuning = found.tuning;
    const Indices peaks = clear_peaks(found, scan.sums().bandwidth(), data.tolerance);
    outcome.drift = diagnose_drift(data.values, peaks);
    if (job.details)
      outcome.misfit = scan.misfit(data, peaks.empty() ? Indices{outcome.location} : peaks);
    outcome.limit_is_liberal = scan.limit_is_liberal();
    outcome.record(found, job.details);
    record_season(setting, data, job.details, outcome);
    if (job.details && !background.empty()) {
      const Indices shown =
          peaks.empty() ? Indices(outcome.pvalue <= kShownLevel ? 1 : 0, outcome.location) : peaks;
      record_fit(series, setting, shown, noise_orders(plan.method, panel.length), true, outcome);
    }
    return outcome;
  });
}

}  // namespace breakstat
