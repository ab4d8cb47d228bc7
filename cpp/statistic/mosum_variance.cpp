#include "statistic/mosum_variance.hpp"

#include <cmath>

#include "runtime/normal.hpp"

namespace breakstat {

// The estimate averages the periodogram with the transform of the weights, which can fall below 0.
bool may_be_negative(const Values& lag_weights) {
  constexpr Index kPointsPerLag = 16;
  constexpr double kRounding = 1e-12;
  const Index points = kPointsPerLag * (length_of(lag_weights) + 1);
  const Values cosines = [points] {
    Values table(2 * points);
    for (Index j = 0; j < 2 * points; ++j)
      table[j] = std::cos(kPi * static_cast<double>(j) / static_cast<double>(points));
    return table;
  }();
  const auto transform = [&](Index j) {
    double sum = 1;
    for (Index lag = 1; lag <= length_of(lag_weights); ++lag)
      sum += 2 * lag_weights[lag - 1] * cosines[lag * j % (2 * points)];
    return sum;
  };
  const double least = -kRounding * transform(0);
  for (Index j = 1; j <= points; ++j) {
    if (transform(j) < least) return true;
  }
  return false;
}

}  // namespace breakstat
