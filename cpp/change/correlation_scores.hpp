// The correlation of two series whose means and spreads have been evened out.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

// Each segment over its spread, with its gross outliers pulled in.
Values even_out(View<double> residuals, View<Index> changes);

// Each value less the mean of those near it in its segment. A step or a drift that the noise hides
// in one series still shows in its difference from a close partner, and would lower their
// correlation.
Values remove_local_means(View<double> x, View<Index> changes);

// A correlation makes the sum of the two spread more widely than their difference (Gnanadesikan and
// Kettenring 1972). These scores compare the two, so an error in the scale that both series share
// leaves their mean at 0.
Values correlation_scores(View<double> x, View<double> y);

struct Correlations {
  Values values;      // For each segment. NaN where a series is constant.
  Values influences;  // Of each time on Fisher's z of its segment.
};

Correlations correlate_segments(View<double> x, View<double> y, View<Index> changes);

}  // namespace breakstat
