// From the scan at many bandwidths to one set of changes.
#pragma once

#include "segment/step_fit.hpp"
#include "statistic/regression_scan.hpp"

namespace breakstat {

// For each location 0 ... n the largest score over the bandwidths, also between the points of the
// grid.
Values scan_path(const ContrastScorer& scorer, const ScanGrid& grid);

// The same from the scores of some contrasts, drawn straight between those that are alike.
Values path_through(View<Contrast> contrasts, View<double> scores, Index n);

// The local peaks of each bandwidth's scores above `floor`, each moved to the best place in its
// window.
Indices find_candidates(const ContrastScorer& scorer, const ScanGrid& grid, double floor);
Indices find_candidates(View<Contrast> contrasts, View<double> scores, const ChangeFit& fit,
                        double floor);

// A change scores higher against its whole segments than in any window, so peaks this far below the
// threshold get a try.
constexpr double kBenefitOfDoubt = 1.5;

// Rounds of refining and pruning, until the changes stay as they are.
void settle(ChangeFit& fit, double threshold, bool may_split);

// Merges the candidates into the fit, and prunes and refines them until every change that is left
// exceeds the threshold.
void select_changes(ChangeFit& fit, const Indices& candidates, double threshold);

}  // namespace breakstat
