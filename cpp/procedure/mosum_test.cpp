#include "procedure/mosum_test.hpp"

#include "procedure/mosum_scan.hpp"
#include "segment/rules.hpp"

namespace breakstat {

std::vector<TestOutcome> mosum_test(const Panel& panel, const MosumOptions& options,
                                    const Run& run) {
  const MosumScan scan(options, panel.length);
  return for_each_series(run, [&](Index j, const Job& job) {
    const View<double> series = panel.series(j);
    const Standardised data = options.scores == Scores::kNone
                                  ? standardise(series)
                                  : standardise(apply_scores(series, options.scores));
    TestOutcome outcome = scan.run(data, job);
    // The test allows for several changes, so its highest peaks are not held against the series.
    const Indices peaks =
        apply_rule({Rule::Kind::kEta, 1}, outcome.path, options.kernel.weights.size(),
                   std::max(0.4 * outcome.statistic, 4.0), data.tolerance);
    outcome.drift = diagnose_drift(data.values, peaks);
    outcome.keep_details(job.details);
    return outcome;
  });
}

}  // namespace breakstat
