#include "procedure/mosum_test.hpp"

#include "procedure/mosum_scan.hpp"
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

}  // namespace

std::vector<TestOutcome> mosum_test(const Panel& panel, const MosumPlan& plan, const Run& run) {
  const MosumScan scan(plan, panel.length);
  return for_each_series(run, [&](Index j, const Job& job) {
    const View<double> series = panel.series(j);
    const Standardised data = plan.scores == Scores::kNone
                                  ? standardise(series)
                                  : standardise(apply_scores(series, plan.scores));
    MosumScan::Found found = scan.run(data, job);

    TestOutcome outcome;
    outcome.location = first_reaching(found.path, found.statistic, data.tolerance);
    outcome.tuning = found.tuning;
    const Indices peaks = clear_peaks(found, scan.sums().bandwidth(), data.tolerance);
    outcome.drift = diagnose_drift(data.values, peaks);
    if (job.details)
      outcome.misfit = scan.misfit(data, peaks.empty() ? Indices{outcome.location} : peaks);
    outcome.limit_is_liberal = scan.limit_is_liberal();
    outcome.record(found, job.details);
    return outcome;
  });
}

}  // namespace breakstat
