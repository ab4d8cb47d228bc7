// From the scan at many bandwidths to one set of changes.
#pragma once

#include "model/one_step.hpp"
#include "segment/step_fit.hpp"

namespace breakstat {

// For each location 0 ... n the largest score over the bandwidths, also between the points of the
// grid.
Values scan_path(const ContrastScorer<double>& scorer, const ScanGrid& grid);

// Changes that an autoregression cannot explain, found without knowing the noise.
StepFit fit_pilot(View<double> x, OrderRange orders);

// Only those of them that noise next to never shows. A test fits its noise model around these: with
// a false one taken out, it would be sure to reject.
StepFit keep_beyond_doubt(StepFit pilot);

// The pilot's fit, where it has several changes and is clearly better than one step.
std::optional<StepFit> fit_clear_changes(const OneStep& step, OrderRange orders);

// Merges the peaks of all bandwidths into the fit, and prunes and refines them until every change
// that is left exceeds the threshold.
void select_changes(StepFit& fit, const ContrastScorer<double>& scorer, const ScanGrid& grid,
                    double threshold);

}  // namespace breakstat
