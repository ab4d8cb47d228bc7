#include "procedure/segment.hpp"

#include "model/outliers.hpp"
#include "procedure/segment_search.hpp"
#include "segment/reading.hpp"

namespace breakstat {
namespace {

// The reading is chosen first, and then searched just as if the user had named it.
SegmentOutcome search(const SearchTask& task, Sketch& sketch) {
  if (sketch.in_coefficients) return search_coefficients(task, sketch);
  if (sketch.trend == Trend::kPiecewise) return search_lines(task, sketch);
  std::optional<StepPilot> pilot(std::in_place, task, sketch.trend == Trend::kSteady);
  if (sketch.trend != Trend::kAuto) return search_steps(task, *pilot);

  const bool allows_lines = task.grid.n() >= 3 * shortest_regression(1) &&
                            task.grid.bandwidths().back() >= shortest_regression(1);
  const Reading reading =
      choose_reading(pilot->data.values, pilot->fit, task.setting.covariates, pilot->background,
                     task.orders.value_or(OrderRange{}), allows_lines);
  sketch.trend = reading.trend;
  if (reading.trend != Trend::kNone) pilot.reset();
  SegmentOutcome outcome = pilot ? search_steps(task, *pilot) : search(task, sketch);
  outcome.close_call = reading.close_call;
  // The choice has weighed a trend already, and a walk in which nothing was found misleads nobody.
  if (outcome.drift == Drift::kRandomWalk && outcome.locations.empty()) outcome.wanders = true;
  if (outcome.drift == Drift::kTrend || outcome.locations.empty()) outcome.drift = Drift::kNone;
  return outcome;
}

}  // namespace

std::vector<SegmentOutcome> segment(const Panel& panel, const MultiscalePlan& plan,
                                    const Run& run) {
  const ScanGrid grid(panel.length, plan.bandwidths.empty()
                                        ? ScanGrid::default_bandwidths(panel.length)
                                        : plan.bandwidths);
  return for_each_series(run, [&](Index j, const Job& job) {
    Standardised data = standardise(panel.series(j));
    const Setting setting(plan.influences, data, job.kept);
    const Values scores =
        plan.scores.given()
            ? score_series(panel.series(j), setting.background(), plan.scores).values
            : Values();
    const SearchTask task{scores.empty() ? panel.series(j) : View<double>(scores), setting, grid,
                          plan, job};
    Sketch sketch{plan.influences.trend, {}, {}, plan.in_coefficients};
    SegmentOutcome outcome = search(task, sketch);
    sketch.changes = outcome.locations;
    if (plan.scores.given()) data = remove_spikes(panel.series(j), setting.background());
    conclude(data, setting, std::move(sketch), plan.filters, task.orders, job.details, outcome);
    return outcome;
  });
}

}  // namespace breakstat
