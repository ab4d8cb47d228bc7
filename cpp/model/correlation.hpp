// The correlation of two series whose means and spreads have been evened out.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

// Each segment over its spread, with its gross outliers pulled in.
Values even_out(View<double> residuals, View<Index> changes);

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
