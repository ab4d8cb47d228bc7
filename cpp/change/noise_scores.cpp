#include "change/noise_scores.hpp"

#include "model/stretch.hpp"
#include "noise/autocovariance.hpp"
#include "noise/quantile.hpp"
#include "prepare/outliers.hpp"

namespace breakstat {

double typical_spread(View<double> innovations, View<double> series) {
  Values moves;
  for (Index t = 1; t < series.size(); ++t) {
    if (series[t] != series[t - 1]) moves.push_back(abs(innovations[t] - innovations[t - 1]));
  }
  const double usual =
      moves.empty() ? 0 : kQuartileToDeviation / sqrt(2.0) * median(std::move(moves));
  // Where a line or a season is mostly fitted exactly, the median is only rounding.
  return square(usual) > kVarianceFloor
             ? usual
             : sqrt(larger(autocovariance(innovations, 0), kVarianceFloor));
}

Values winsorise_segment(View<double> x) { return x.size() > 4 ? winsorise(x) : copy_of(x); }

Values segment_spreads(View<double> residuals, View<Index> changes) {
  Values spreads;
  for_each_segment(changes, residuals.size(), [&](Index from, Index to) {
    const Values own = winsorise_segment(residuals.slice(from, to));
    const double centre = to - from > 1 ? mean_of_stretch(own, 0, to - from) : 0;
    spreads.push_back(sqrt(sum_of_squares<double>(own, centre) /
                           static_cast<double>(std::max<Index>(to - from - 1, 1))));
  });
  return spreads;
}

}  // namespace breakstat
