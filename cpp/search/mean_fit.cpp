#include "search/mean_fit.hpp"

#include "noise/quantile.hpp"
#include "prepare/outliers.hpp"
#include "search/views.hpp"

namespace breakstat {

MeanFit::MeanFit(View<double> series, const Setting& setting, Trend trend, const Tuning& tuning,
                 bool weighs) {
  const Index n = series.size();
  const SearchOptions options{order_range(n), {}, tuning};
  const Reading found = weighs ? search_weighted(series, setting, trend, options)
                               : search_series(series, setting, trend, {}, options);
  structure = {found.trend, found.search.clear_changes()};
  Standardised cleaned = remove_spikes(series, setting.background(found.trend != Trend::kNone));
  if (cleaned.constant()) cleaned = standardise(series);
  description = FinalFit(cleaned, setting, structure, order_range(n)).describe(structure, true);
  unit = cleaned.unit;
  residuals = without_spikes = zeros(n);
  if (cleaned.constant()) return;

  constexpr double kFarthest = 1e100;  // Its square is finite.
  for (Index t = 0; t < n; ++t) {
    const double fitted = description.fitted[setting.covariates.row(t)];
    residuals[t] = std::clamp(half_difference(series[t], fitted) / unit * 2, -kFarthest, kFarthest);
    without_spikes[t] = cleaned.values[t] - half_difference(fitted, cleaned.centre) / unit * 2;
  }
  residuals = setting.sizes.times_roots(residuals);
  without_spikes = setting.sizes.times_roots(without_spikes);
  // What is left of an exact fit is rounding error, which must not pass for noise.
  const double rounding = larger(sqrt(kExactFit), cleaned.tolerance);
  if (sqrt(autocovariance(without_spikes, 0)) > rounding) return;
  without_spikes = zeros(n);
  for (double& residual : residuals) residual = abs(residual) > 100 * rounding ? residual : 0;
}

}  // namespace breakstat
