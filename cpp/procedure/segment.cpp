#include "procedure/segment.hpp"

#include "procedure/segment_search.hpp"
#include "segment/reading.hpp"

namespace breakstat {
namespace {

Reading read(const SearchTask& task, const StepPilot& pilot) {
  const bool allows_lines =
      has_room_for_lines(task.grid.n()) && task.grid.bandwidths().back() >= shortest_regression(1);
  return choose_reading(pilot.data.values, pilot.fit, task.setting.covariates, pilot.background,
                        task.orders.value_or(OrderRange{}), allows_lines);
}

// The reading is chosen first, and then searched just as if the user had named it.
SegmentOutcome search(const SearchTask& task, Sketch& sketch) {
  if (sketch.in_coefficients) return search_coefficients(task, sketch);
  if (sketch.trend == Trend::kPiecewise) return search_lines(task, sketch);
  std::optional<StepPilot> pilot(std::in_place, task, sketch.trend == Trend::kSteady);
  if (sketch.trend != Trend::kAuto) return search_steps(task, *pilot);

  const Reading reading = read(task, *pilot);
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
    const auto search_under = [&](const Influences& influences) {
      const Question question{plan.aspect, influences, plan.method, plan.scores, plan.order};
      return search_tracks({panel, j, question, job}, grid, plan, job);
    };
    const bool in_coefficients = plan.aspect == Aspect::kCoefficients;
    if (panel.channels > 1 || (plan.aspect != Aspect::kMean && !in_coefficients))
      return search_under(plan.influences);

    Standardised data = standardise(panel.series(j));
    const Setting setting(plan.influences, data, job.kept);
    const Values scores =
        plan.scores.given()
            ? score_series(panel.series(j), setting.background(), plan.scores).values
            : Values();
    const SearchTask task{scores.empty() ? panel.series(j) : View<double>(scores), setting, grid,
                          plan, job};
    Sketch sketch{plan.influences.trend, {}, {}, in_coefficients};
    // Sample sizes weigh steps, and not lines.
    if (!Sizes(job.sizes).even()) {
      Influences chosen = plan.influences;
      if (chosen.trend == Trend::kAuto) chosen.trend = read(task, {task, false}).trend;
      if (chosen.trend != Trend::kPiecewise) return search_under(chosen);
    }
    SegmentOutcome outcome = search(task, sketch);
    sketch.changes = outcome.locations;
    conclude(panel.series(j), std::move(data), plan.scores.given(), setting, sketch, plan.filters,
             task.orders, job.details, outcome);
    return outcome;
  });
}

}  // namespace breakstat
