#include "model/standardise.hpp"

#include <algorithm>
#include <limits>

#include "runtime/lanes.hpp"
#include "runtime/watchdog.hpp"

namespace breakstat {

double Standardised::rescale_variance(double variance) const {
  return constant() ? 1 : std::clamp(variance / unit / unit, 1e-200, 1e200);
}

Standardised Standardised::followed_by(Standardised next) const {
  next.tolerance = next.constant() ? 0 : smaller(tolerance / smaller(next.unit, 1.0), kCoarsestTie);
  next.centre = centre + unit * next.centre;
  next.unit *= unit;
  return next;
}

Standardised standardise(View<double> series) {
  const Index n = series.size();
  poll_interrupt_after(n);
  Standardised result{{}, series[0], 0, 0};
  const auto [low, high] = value_range(series);
  if (low == high) {
    resize_interruptibly(result.values, n);
    return result;
  }

  // A power of two rescales exactly, and keeps the squares from overflowing or underflowing.
  const double magnitude = std::max(-low, high);
  const double factor = std::ldexp(1.0, -std::clamp(std::ilogb(magnitude), -1000, 1000));
  const double origin = series[0] * factor;
  const auto shifted = [=](Index t) { return series[t] * factor - origin; };
  const double centre = sum_along(0, n, shifted) / static_cast<double>(n);
  const double squares = sum_along(0, n, [=](Index t) { return square(shifted(t) - centre); });
  const double unit = sqrt(squares / static_cast<double>(n));
  result.values =
      tabulate(n, [=, inverse = 1 / unit](Index t) { return (shifted(t) - centre) * inverse; });

  result.centre = (origin + centre) / factor;
  result.unit = std::max(unit / factor, std::numeric_limits<double>::denorm_min());
  // The sums round, and so did the input: 1e9 + 0.1 is off by 1e-7.
  const double resolution = std::numeric_limits<double>::epsilon() * magnitude * factor / unit;
  constexpr double kRoundingOfSums = 1e-11;
  result.tolerance = kRoundingOfSums + std::min(4 * resolution, kCoarsestTie);
  return result;
}

}  // namespace breakstat
