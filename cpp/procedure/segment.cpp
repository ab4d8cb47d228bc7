#include "procedure/segment.hpp"

#include "model/outliers.hpp"
#include "null/null_model.hpp"
#include "procedure/segmentation.hpp"
#include "segment/search.hpp"

namespace breakstat {
namespace {

// Bonferroni's bound over the Gumbel limits of the bandwidths.
NullLaw multiscale_limit(const ScanGrid& grid) {
  const auto tail = [&grid](double score) {
    double sum = 0;
    for (const Index width : grid.bandwidths()) {
      const Limit limit =
          mosum_limit(Values(3, 1.0), static_cast<double>(grid.n()) / static_cast<double>(width));
      sum += gumbel_tail(limit.scale, limit.shift,
                         score + scale_penalty(grid.n(), {0, width, 2 * width}));
    }
    return smaller(sum, 1.0);
  };
  constexpr double kLowestScore = -10;  // No penalty is as large.
  return {tail, kLowestScore};
}

Studentisers scan_studentisers(const NullModel& null, const Model& pilot) {
  // AIC seldom goes far past the order that made the series, and each further lag costs time.
  constexpr Index kSpareLags = 3;
  const Index order = pilot.choose_order();
  Studentisers fitted = null.fitted_variance();
  fitted.data.orders = {order, order};
  fitted.resamples.orders.highest = std::min(fitted.resamples.orders.highest, order + kSpareLags);
  return fitted;
}

// What the test for any change reads.
struct Tested {
  Standardised data;
  std::unique_ptr<Model> model;
};

// Whether a value is a spike depends on its neighbours, which a shuffle changes. So independent
// values are only winsorised, and their permutation test is exact.
Tested untouched_by_order(View<double> series) {
  Tested tested{standardise(winsorise(series)), nullptr};
  tested.model = std::make_unique<NoChange>(tested.data.values);
  return tested;
}

SegmentOutcome segment_series(View<double> series, const ScanGrid& grid, const MultiscalePlan& plan,
                              const Job& job) {
  const Standardised data = standardise(remove_spikes(series));
  const auto orders = noise_orders(plan.method, grid.n());
  StepFit fit = orders ? fit_pilot(data.values, *orders) : StepFit(data.values, {}, orders);

  // Is there any change?
  const Tested tested = orders ? Tested{{}, std::make_unique<StepFit>(keep_beyond_doubt(fit))}
                               : untouched_by_order(series);
  const Standardised& scores = orders ? data : tested.data;
  const NullModel null(plan.method, {tested.model.get()}, grid.n(), multiscale_limit(grid));
  auto verdict = null.test<Multiscale>(
      grid, scores.values, scores.tolerance,
      orders ? scan_studentisers(null, *tested.model) : Studentisers(), job.stage(0, kScanShare));
  const ContrastScorer<double>& scorer = verdict.reader.scorer();
  if (job.details) verdict.path = scan_path(scorer, grid);
  verdict.law.sort();

  // Which ones, and where?
  SegmentOutcome outcome;
  outcome.threshold = verdict.law.critical_value(plan.alpha);
  if (verdict.pvalue <= plan.alpha) {
    select_changes(fit, scorer, grid, bar_above(outcome.threshold, data.tolerance));
    outcome.locations = fit.locations();
    for (const double score : fit.scores()) outcome.pvalues.push_back(verdict.law.pvalue(score));
  }
  if (plan.confidence_level && !outcome.locations.empty()) {
    record_intervals(profile_intervals(fit, null.with_replacement(), *plan.confidence_level,
                                       job.stage(1, 1 - kScanShare)),
                     outcome);
  }

  outcome.bandwidths = grid.bandwidths();
  outcome.tuning = null.tuning();
  outcome.drift = diagnose_drift(data.values, outcome.locations);
  if (job.details)
    outcome.misfit = diagnose_misfit(plan.method, kFittedScan, data.values, outcome.locations);
  record_means(standardise(series), outcome);  // Of the series as it was given, outliers included.
  outcome.record(verdict, job.details);
  return outcome;
}

}  // namespace

std::vector<SegmentOutcome> segment(const Panel& panel, const MultiscalePlan& plan,
                                    const Run& run) {
  const ScanGrid grid(panel.length, plan.bandwidths.empty()
                                        ? ScanGrid::default_bandwidths(panel.length)
                                        : plan.bandwidths);
  return for_each_series(run, [&](Index j, const Job& job) {
    return segment_series(panel.series(j), grid, plan, job);
  });
}

}  // namespace breakstat
