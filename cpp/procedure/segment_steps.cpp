// Steps, on top of any background.
#include "model/outliers.hpp"
#include "procedure/segment_search.hpp"
#include "segment/pilot.hpp"
#include "segment/reading.hpp"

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
  return {tail, kLowestScore};
}

// What the test for any change reads.
struct Tested {
  Values own;
  View<double> scores;
  double tolerance;
  std::unique_ptr<Model> model;
};

// Whether a value is a spike depends on its neighbours, which a shuffle changes. So independent
// values are only winsorised, and their permutation test is exact.
Tested untouched_by_order(View<double> series, const Background& background) {
  Standardised data = background.empty()
                          ? standardise(winsorise(series))
                          : background.remove_from(standardise(
                                winsorise(background.remove_from(standardise(series)).values)));
  const View<double> scores = data.values;
  return {std::move(data.values), scores, data.tolerance, std::make_unique<NoChange>(scores)};
}

Tested around_clear_changes(const StepPilot& pilot) {
  auto wary = std::make_unique<StepFit>(keep_beyond_doubt(pilot.fit));
  const double tolerance =
      pilot.background.empty()
          ? pilot.data.tolerance
          : pilot.background.remove_from(pilot.data, wary->changes()).tolerance;
  return {{}, wary->series(), tolerance, std::move(wary)};
}

}  // namespace

Studentisers scan_studentisers(const NullModel& null, const Model& pilot) {
  const Index order = pilot.choose_order();
  Studentisers fitted = null.fitted_variance();
  fitted.data.orders = {order, order};
  fitted.resamples.orders.highest = std::min(fitted.resamples.orders.highest, order + kSpareLags);
  return fitted;
}

StepPilot::StepPilot(const SearchTask& task, bool with_line)
    : background(task.setting.background(with_line)),
      data(remove_spikes(task.series, background)),
      fit(task.orders ? fit_pilot(data.values, *task.orders, background)
                      : StepFit(data.values, {}, task.orders, background)) {}

SegmentOutcome search_steps(const SearchTask& task, StepPilot& pilot) {
  const ScanGrid& grid = task.grid;
  const Job& job = task.job;
  const Background& background = pilot.background;

  // Is there any change?
  const Tested tested =
      task.orders ? around_clear_changes(pilot) : untouched_by_order(task.series, background);
  const NullModel null(task.plan.method, *tested.model, grid.n(), multiscale_limit(grid),
                       background);
  auto verdict =
      null.test<Multiscale>(grid, tested.scores, tested.tolerance,
                            task.orders ? scan_studentisers(null, *tested.model) : Studentisers(),
                            job.stage(0, kScanShare));
  const ContrastScorer& scorer = verdict.reader.scorer();
  if (job.details) verdict.path = scan_path(scorer, grid);

  // Which ones, and where?
  SegmentOutcome outcome =
      select(task.plan, job, pilot.fit, verdict, null, pilot.data.tolerance,
             [&](double floor) { return find_candidates(scorer, grid, floor); });
  outcome.record(verdict, job.details);
  outcome.bandwidths = grid.bandwidths();

  const Standardised left = background.remove_from(std::move(pilot.data), outcome.locations);
  record_season(task.setting, left, job.details, outcome);
  outcome.drift = diagnose_drift(left.values, outcome.locations);
  if (job.details && task.plan.influences.trend == Trend::kAuto) {
    const Regressors times{task.setting.covariates.times()};
    outcome.wanders =
        wanders(remove_steps(left.values, outcome.locations),
                remove_fits(times, left.values, outcome.locations), order_range(grid.n()));
  }
  if (job.details)
    outcome.misfit = diagnose_misfit(task.plan.method, kFittedScan, left.values, outcome.locations);
  return outcome;
}

}  // namespace breakstat
