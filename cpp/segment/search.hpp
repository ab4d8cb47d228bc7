// From the scan at many bandwidths to one set of changes.
#pragma once

#include "segment/step_fit.hpp"

namespace breakstat {

// For each location 0 ... n the largest score over the bandwidths, also between the points of the
// grid.
Values scan_path(const ContrastScorer<double>& scorer, const ScanGrid& grid);

// Changes that an autoregression cannot explain, found without knowing the noise. Its residuals
// give the noise model.
StepFit fit_pilot(View<double> x, OrderRange orders);

// Merges the peaks of all bandwidths into the fit, and prunes and refines them until every change
// that is left exceeds the threshold.
void select_changes(StepFit& fit, const ContrastScorer<double>& scorer, const ScanGrid& grid,
                    double threshold);

}  // namespace breakstat
