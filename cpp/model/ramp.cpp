#include "model/ramp.hpp"

#include <utility>

#include "runtime/lanes.hpp"
#include "runtime/memory.hpp"

namespace breakstat {

// A ramp is the mean of the steps between its ends, so its product with x is a mean of partial
// sums.
Ramp fit_ramp(View<double> x) {
  const Index last = x.size() - 1;
  double sum = 0;
  double total = 0;
  const Values totals =
      tabulate(x.size(), [&](Index t) { return total += std::exchange(sum, sum + x[t]); });
  Ramp best{0, last};
  double most = 0;
  const auto consider = [&](Index start, Index end) {
    if (start < 0 || end > last || start >= end) return;
    const auto width = static_cast<double>(end - start);
    const auto later = static_cast<double>(last - end);
    const double squares = (width + 1) * (2 * width + 1) / (6 * width) + later -
                           square((width + 1) / 2 + later) / static_cast<double>(x.size());
    const double gain = square((totals[end] - totals[start]) / width) / squares;
    if (gain <= most * (1 + 1e-9)) return;
    most = gain;
    best = {start, end};
  };
  constexpr Index kPlaces = 16;
  constexpr Index kReach = 2;
  for (Index i = 0; i < kPlaces; ++i) {
    for (Index j = i + 1; j <= kPlaces; ++j) consider(i * last / kPlaces, j * last / kPlaces);
  }
  for (Index stride = divide_up(last, kPlaces); stride > 0;) {
    const Ramp centre = best;
    for (Index i = -kReach; i <= kReach; ++i) {
      for (Index j = -kReach; j <= kReach; ++j)
        consider(centre.start + i * stride, centre.end + j * stride);
    }
    if (best.start == centre.start && best.end == centre.end) stride /= 2;
  }
  return best;
}

}  // namespace breakstat
