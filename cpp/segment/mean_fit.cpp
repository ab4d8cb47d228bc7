#include "segment/mean_fit.hpp"

#include "model/outliers.hpp"
#include "noise/quantile.hpp"
#include "segment/pilot.hpp"
#include "segment/reading.hpp"

namespace breakstat {
namespace {

// A series without its spikes, and the sketch of its mean.
struct Sketched {
  Standardised cleaned;
  Sketch sketch;
};

Sketched sketch_mean(View<double> series, const Setting& setting, Trend trend) {
  const OrderRange orders = order_range(series.size());
  const Background whole =
      setting.background(trend == Trend::kSteady || trend == Trend::kPiecewise);
  Standardised cleaned = remove_spikes(series, whole);
  if (cleaned.constant()) cleaned = standardise(series);
  if (trend == Trend::kPiecewise) {
    const Background fixed = setting.background(false);
    const Regressors times{setting.covariates.times()};
    const Indices hints = fit_pilot(cleaned.values, orders, fixed).locations();
    const LineFit lines =
        keep_beyond_doubt(fit_pilot<LineProfile>(cleaned.values, times, hints, orders, fixed));
    Sketch sketch{trend, lines.locations(), turns_of(lines)};
    return {std::move(cleaned), std::move(sketch)};
  }
  const StepFit steps = fit_pilot(cleaned.values, orders, whole);
  if (trend != Trend::kSteady) {
    trend = choose_reading(cleaned.values, steps, setting.covariates, whole, orders,
                           has_room_for_lines(series.size()))
                .trend;
    if (trend != Trend::kNone) return sketch_mean(series, setting, trend);
  }
  Sketch sketch{trend, keep_beyond_doubt(steps).locations()};
  return {std::move(cleaned), std::move(sketch)};
}

}  // namespace

MeanFit::MeanFit(View<double> series, const Setting& setting) {
  const Index n = series.size();
  const Sketched found = sketch_mean(series, setting, setting.covariates.influences().trend);
  const Standardised& cleaned = found.cleaned;
  sketch = found.sketch;
  description = FinalFit(cleaned, setting, sketch, order_range(n)).describe(sketch, true);
  unit = cleaned.unit;
  residuals = without_spikes = zeros(n);
  if (cleaned.constant()) return;

  constexpr double kFarthest = 1e100;  // Its square is finite.
  for (Index t = 0; t < n; ++t) {
    const double fitted = description.fitted[setting.covariates.row(t)];
    residuals[t] = std::clamp(half_difference(series[t], fitted) / unit * 2, -kFarthest, kFarthest);
    without_spikes[t] = cleaned.values[t] - half_difference(fitted, cleaned.centre) / unit * 2;
  }
  // What is left of an exact fit is rounding error, which must not pass for noise.
  const double rounding = larger(sqrt(kExactFit), cleaned.tolerance);
  if (sqrt(autocovariance(without_spikes, 0)) > rounding) return;
  without_spikes = zeros(n);
  for (double& residual : residuals) residual = abs(residual) > 100 * rounding ? residual : 0;
}

bool needs_line(View<double> series, const Setting& setting, Index channels) {
  const OrderRange orders = order_range(series.size());
  const Background flat = setting.background(false);
  const Standardised cleaned = remove_spikes(series, flat);
  const auto deviance = [&](bool with_line) {
    return Whitener(
               Steps(cleaned.values, {}, with_line ? setting.background(true) : flat).residuals(),
               orders)
        .deviance();
  };
  const StepFit steps = fit_pilot(cleaned.values, orders, flat);
  if (choose_reading(cleaned.values, steps, setting.covariates, flat, orders, false).trend ==
      Trend::kNone)
    return false;
  // Among many channels, some look like a line by chance.
  return !steps.changes().empty() ||
         deviance(false) - deviance(true) > 4 * log(static_cast<double>(channels));
}

}  // namespace breakstat
