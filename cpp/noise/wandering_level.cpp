#include "noise/wandering_level.hpp"

#include "noise/autocovariance.hpp"

namespace breakstat {

Values smoothing_errors(View<double> x) {
  const Index n = x.size();
  Values best = copy_of(x);
  Values errors = zeros(n);
  double least = HUGE_VAL;
  for (Index memory = 2; 4 * memory <= n; memory *= 2) {
    poll_interrupt_after(n);
    const double rate = 1 / static_cast<double>(memory);
    double level = mean(x.first(memory));
    for (Index t = 0; t < n; ++t) level += rate * (errors[t] = x[t] - level);
    // What an AR(1) leaves of them.
    const double variance = larger(autocovariance(errors, 0), kVarianceFloor);
    const double left = variance - square(autocovariance(errors, 1)) / variance;
    if (left >= least) continue;
    least = left;
    std::swap(best, errors);
  }
  return best;
}

}  // namespace breakstat
