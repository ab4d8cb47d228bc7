#include "statistic/weight.hpp"

#include <cmath>
#include <stdexcept>

#include "runtime/memory.hpp"

namespace breakstat {
namespace {

Values grid_times(Index n, Index first, Index last) {
  return tabulate(last - first + 1,
                  [=](Index i) { return static_cast<double>(first + i) / static_cast<double>(n); });
}

bool is_positive(double weight) { return weight > 0; }

}  // namespace

Values Weight::at(const Values& times) const {
  if (function) return function(times);
  return tabulate(length_of(times), [&](Index i) {
    const double spread = times[i] * (1 - times[i]);
    return gamma == 0 ? 1 : gamma == 0.5 ? 1 / std::sqrt(spread) : std::pow(spread, -gamma);
  });
}

Values Weight::on_grid(Index n, Index first, Index last) const {
  const Values inner = at(grid_times(n, first, last));
  if (std::none_of(inner.begin(), inner.end(), is_positive)) {
    throw std::invalid_argument("weight is zero at every location; it must be positive somewhere.");
  }
  return tabulate(n + 1, [&](Index k) { return k < first || k > last ? 0 : inner[k - first]; });
}

std::pair<double, double> Weight::support(Index n, double low, double high) const {
  if (!function) return {low, high};
  const Values all = grid_times(n, 1, n - 1);
  const Values times(std::lower_bound(all.begin(), all.end(), low),
                     std::upper_bound(all.begin(), all.end(), high));
  const Values weights = at(times);
  if (std::count_if(weights.begin(), weights.end(), is_positive) < 2) return {low, high};
  const Index leading = std::find_if(weights.begin(), weights.end(), is_positive) - weights.begin();
  const Index trailing =
      std::find_if(weights.rbegin(), weights.rend(), is_positive) - weights.rbegin();
  return {leading == 0 ? low : times[leading], trailing == 0 ? high : times.rbegin()[trailing]};
}

}  // namespace breakstat
