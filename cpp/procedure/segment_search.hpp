// The searches of `segment` at many bandwidths. Each tests, selects, and gives the intervals.
#pragma once

#include "null/null_model.hpp"
#include "procedure/segmentation.hpp"
#include "segment/search.hpp"

namespace breakstat {

struct SearchTask {
  View<double> series;
  const Setting& setting;
  const ScanGrid& grid;
  const MultiscalePlan& plan;
  const Job& job;
  std::optional<OrderRange> orders = noise_orders(plan.method, grid.n());
};

// The common end of the searches: from the law of the scan to the changes of `fit`, and their
// intervals. `candidates` takes the score that they need.
template <class Fit, class Verdict, class Candidates>
SegmentOutcome select(const MultiscalePlan& plan, const Job& job, Fit& fit, Verdict& verdict,
                      const NullModel& null, double tolerance, const Candidates& candidates) {
  verdict.law.sort();
  SegmentOutcome outcome;
  outcome.threshold = verdict.law.critical_value(plan.alpha);
  outcome.tuning = null.tuning();
  if (verdict.pvalue > plan.alpha) return outcome;

  const double bar = bar_above(outcome.threshold, tolerance);
  select_changes(fit, candidates(bar - kBenefitOfDoubt), bar);
  outcome.locations = fit.locations();
  // A change is looked for only once the scan has passed, so it is no surer than that.
  for (const double score : fit.scores())
    outcome.pvalues.push_back(larger(verdict.law.pvalue(score), verdict.pvalue));
  if (plan.confidence_level && !outcome.locations.empty()) {
    record_intervals(profile_intervals(fit, null.with_replacement(), *plan.confidence_level,
                                       job.stage(1, 1 - kScanShare)),
                     outcome);
  }
  return outcome;
}

// For a scan of the noise around this fit. The resamples try a few more lags than it has.
Studentisers scan_studentisers(const NullModel& null, const Model& pilot);

// A series without its spikes, and its pilot. It refers to itself, and so stays where it is made.
struct StepPilot {
  StepPilot(const SearchTask& task, bool with_line);
  StepPilot(const StepPilot&) = delete;
  StepPilot& operator=(const StepPilot&) = delete;

  Background background;
  Standardised data;
  StepFit fit;
};

SegmentOutcome search_steps(const SearchTask& task, StepPilot& pilot);

// For several channels, for scores of the noise, and for uneven sample sizes. It concludes too.
SegmentOutcome search_tracks(const Tracks& tracks, const ScanGrid& grid, const MultiscalePlan& plan,
                             const Job& job);

// These two fill in what the sketch lacks but the locations.
SegmentOutcome search_lines(const SearchTask& task, Sketch& sketch);
SegmentOutcome search_coefficients(const SearchTask& task, Sketch& sketch);

}  // namespace breakstat
