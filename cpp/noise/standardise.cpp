#include "noise/standardise.hpp"

#include <algorithm>
#include <limits>

#include "runtime/lanes.hpp"
#include "runtime/monitor.hpp"

namespace breakstat {

double Standardised::rescale_variance(double variance) const {
  return constant() ? 1 : std::clamp(variance / unit / unit, 1e-200, 1e200);
}

Standardised standardise(View<double> series) {
  const Index n = series.size();
  Standardised result{{}, series[0], 0, 0};
  resize_interruptibly(result.values, n);
  const auto [low, high] = value_range(series);
  if (low == high) return result;

  // A power of two rescales exactly, and keeps the squares from overflowing or underflowing.
  const double magnitude = std::max(-low, high);
  const double factor = std::ldexp(1.0, -std::clamp(std::ilogb(magnitude), -1000, 1000));
  const double origin = series[0] * factor;
  Values& values = result.values;
  for (Index t = 0; t < n; ++t) values[t] = series[t] * factor - origin;

  const double centre = mean<double>(values);
  const double unit = sqrt(sum_of_squares<double>(values, centre) / static_cast<double>(n));
  const double inverse = 1 / unit;
  for (double& value : values) value = (value - centre) * inverse;

  result.centre = (origin + centre) / factor;
  result.unit = std::max(unit / factor, std::numeric_limits<double>::denorm_min());
  // The sums round, and so did the input: 1e9 + 0.1 is off by 1e-7.
  const double resolution = std::numeric_limits<double>::epsilon() * magnitude * factor / unit;
  result.tolerance = 1e-11 + std::min(4 * resolution, 1e-5);
  return result;
}

}  // namespace breakstat
