#include "calibrate/calibrate.hpp"

#include "calibrate/placing.hpp"

namespace breakstat {
namespace {

Fit select(const Path& path, bool has_change, double threshold) {
  if (!has_change || path.pool[0].data.constant()) return path.with_changes({});
  const double bar = larger(bar_above(threshold, path.pool.tolerance()), 0.0);
  Fit fit = path.with_candidates(bar);
  select_changes(fit, path.bandwidths, bar);
  return fit;
}

}  // namespace

Verdict calibrate(const Path& path, double alpha, Index shortest, const Job& job) {
  Calibration test = test_for_any_change(path, job.stage(0, kScanShare));
  test.law.sort();
  const double threshold = test.law.critical_value(alpha);
  const std::optional<Index> count = path.question().n_changes;
  Fit fit =
      count ? path.with_best(*count, shortest) : select(path, test.pvalue <= alpha, threshold);

  // The test says that there is a change, and so speaks for the strongest that it led to. No other
  // is surer.
  const Values& scores = fit.scores();
  const double strongest = count ? HUGE_VAL : value_range(scores).second;
  Values pvalues = tabulate(length_of(scores), [&](Index j) {
    return scores[j] == strongest ? test.pvalue : larger(test.law.pvalue(scores[j]), test.pvalue);
  });
  if (path.pool[0].found->is_ranked) fit.move_to(place_by_classes(fit));
  return {std::move(test), threshold, std::move(fit), std::move(pvalues)};
}

}  // namespace breakstat
