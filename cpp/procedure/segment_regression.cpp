// Changes of a line, or of the coefficients of regressors.
#include "model/outliers.hpp"
#include "procedure/segment_search.hpp"
#include "segment/pilot.hpp"
#include "segment/reading.hpp"

namespace breakstat {
namespace {

// Bonferroni's bound over the windows.
NullLaw windows_limit(const RegressionWindows& windows) {
  const auto tail = [&windows](double score) {
    const View<double> penalties = windows.penalties();
    const Index regressors = windows.regressor_count();
    double sum = 0;
    double each = 0;
    for (Index i = 0; i < penalties.size(); ++i) {
      if (i == 0 || penalties[i] != penalties[i - 1]) {
        const double size = score + penalties[i];
        each = size <= 0 ? 1
                         : chi_squared_tail(regressors + 1,
                                            square(size) + kChancePerRegressor *
                                                               static_cast<double>(regressors));
      }
      sum += each;
    }
    return smaller(sum, 1.0);
  };
  return {tail, kLowestScore};
}

// `fixed` is the background that the segments share, and `whole` has the changing regressors too.
template <class Profile>
SegmentOutcome search_regression(const SearchTask& task, const Standardised& cleaned,
                                 const Regressors& regressors, const Background& fixed,
                                 const Background& whole, Sketch& sketch) {
  const Job& job = task.job;
  const OrderRange orders = task.orders.value_or(OrderRange{});
  const Indices steps = fit_pilot(cleaned.values, order_range(task.grid.n()), fixed).locations();
  auto fit = fit_pilot<Profile>(cleaned.values, regressors, steps, orders, fixed);

  // Is there any change?
  const RegressionFit<Profile> wary = keep_beyond_doubt(fit);
  const View<double> filter = wary.noise().coefficients;
  const Values innovations = whitened(wary.residuals(), filter);
  const RegressionWindows windows(task.grid, wary.whitened_regressors(), filter, innovations);
  const Values scores = wary.changes().empty() ? copy_of(wary.residuals())
                                               : remove_fits(regressors, wary.series(), {});
  const Standardised unexplained = whole.remove_from(cleaned);
  const double tolerance = unexplained.tolerance;
  const NullModel null(task.plan.method, wary, task.grid.n(), windows_limit(windows), whole);
  auto verdict =
      null.test<RegressionScan>(windows, scores, tolerance, {}, job.stage(0, kScanShare));

  // Which ones, and where?
  SegmentOutcome outcome = select(task.plan, job, fit, verdict, null, tolerance, [&](double floor) {
    return find_candidates(windows.contrasts(), verdict.path, fit, floor);
  });
  if (job.details) verdict.path = path_through(windows.contrasts(), verdict.path, task.grid.n());
  outcome.record(verdict, job.details);
  outcome.bandwidths = windows.bandwidths();

  const bool is_changed = !outcome.locations.empty();
  constexpr bool kHasLines = std::is_same_v<Profile, LineProfile>;
  if constexpr (kHasLines) {
    if (is_changed) sketch.turns = turns_of(fit);
  }
  record_season(task.setting, unexplained, job.details, outcome);
  if (job.details) {
    const Values series = fixed.adjust(cleaned.values, outcome.locations, regressors).values;
    const Values left = remove_fits(regressors, series, outcome.locations);
    const bool has_noise = sqrt(autocovariance(left, 0)) > cleaned.tolerance;
    outcome.wanders =
        has_noise && wanders(kHasLines && !is_changed ? remove_steps(series, {}) : left, left,
                             order_range(task.grid.n()));
    outcome.misfit = diagnose_misfit(task.plan.method, kFittedScan, left, {});
  }
  return outcome;
}

}  // namespace

SegmentOutcome search_lines(const SearchTask& task, Sketch& sketch) {
  const Background fixed = task.setting.background(false);
  const Background whole = task.setting.background(true);
  return search_regression<LineProfile>(task, remove_spikes(task.series, whole),
                                        {task.setting.covariates.times()}, fixed, whole, sketch);
}

// Where the coefficients change, a regressor's large values look like spikes. So none are removed.
SegmentOutcome search_coefficients(const SearchTask& task, Sketch& sketch) {
  const bool is_steady = sketch.trend == Trend::kSteady;
  return search_regression<CoefficientProfile>(
      task, standardise(task.series), task.setting.covariates.regressors(),
      task.setting.background(is_steady, false), task.setting.background(is_steady), sketch);
}

}  // namespace breakstat
