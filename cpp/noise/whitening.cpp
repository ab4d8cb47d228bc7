#include "noise/whitening.hpp"

#include <numeric>

namespace breakstat {

Values whitened(View<double> x, View<double> coefficients) {
  Values values = copy_of(x);
  whiten<double>(values, coefficients);
  return values;
}

Whitener::Whitener(View<double> residuals, OrderRange orders) : n(residuals.size()) {
  constexpr Index kPatience = 4;  // Further lags that may fail before the search ends.
  Values forward = copy_of(residuals);
  Values backward = copy_of(residuals);
  Whitener trial = *this;
  double least = HUGE_VAL;
  double energy = 2 * dot(forward.data(), forward.data(), n);
  const Index highest = std::min(orders.highest, n - 1);
  for (Index p = 0; p <= std::min(highest, std::max(order(), orders.lowest) + kPatience); ++p) {
    if (p > 0) {
      const BurgStep<double> step = burg_step<double>(forward, backward, p);
      trial.coefficients.push_back(0);
      raise_order(trial.coefficients, p, step.reflection);
      energy = step.energy;
    }
    trial.variance = larger(energy / static_cast<double>(2 * (n - p)), kExactFit);
    if (p < std::min(orders.lowest, highest) || trial.deviance() >= least) continue;
    least = trial.deviance();
    *this = trial;
  }
}

double Whitener::long_run_variance() const {
  const double gain = 1 - std::accumulate(coefficients.begin(), coefficients.end(), 0.0);
  return variance / larger(square(gain), kVarianceFloor);
}

double Whitener::deviance(double grain) const {
  return static_cast<double>(n) * std::log(variance + grain) + 2 * static_cast<double>(order());
}

}  // namespace breakstat
