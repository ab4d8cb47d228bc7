#include "noise/whitening.hpp"

#include <numeric>

namespace breakstat {

Values whitened(View<double> x, View<double> coefficients) {
  Values values = copy_of(x);
  whiten<double>(values, coefficients);
  return values;
}

Autoregression::Autoregression(View<double> residuals, OrderRange orders, double penalty)
    : n(residuals.size()) {
  constexpr Index kPatience = 4;  // Further lags that may fail before the search ends.
  Values forward = copy_of(residuals);
  Values backward = copy_of(residuals);
  Autoregression trial = *this;
  double least = HUGE_VAL;
  double energy = 2 * dot(forward.data(), forward.data(), n);
  const Index highest = std::min(orders.highest, n - 1);
  for (Index p = 0; p <= std::min(highest, std::max(order(), orders.lowest) + kPatience); ++p) {
    if (p > 0) {
      const BurgStep<double> step = burg_step<double>(forward, backward, p);
      trial.reflections.push_back(step.reflection);
      trial.coefficients.push_back(0);
      raise_order(trial.coefficients, p, step.reflection);
      energy = step.energy;
    }
    trial.variance = larger(energy / static_cast<double>(2 * (n - p)), kExactFit);
    const double criterion = trial.deviance() + (penalty - 2) * static_cast<double>(p);
    if (p < std::min(orders.lowest, highest) || criterion >= least) continue;
    least = criterion;
    *this = trial;
  }
}

double Autoregression::persistence() const {
  return std::accumulate(coefficients.begin(), coefficients.end(), 0.0);
}

double Autoregression::long_run_variance() const {
  return variance / larger(square(1 - persistence()), kVarianceFloor);
}

double Autoregression::deviance() const {
  return static_cast<double>(n) * std::log(variance) + 2 * static_cast<double>(order());
}

Values Autoregression::innovations(View<double> x) const {
  Values errors = whitened(x, coefficients);
  Values predictor(order());
  for (Index t = 0; t < order(); ++t) {
    errors[t] = x[t] - sum_over(0, t, [&](Index j) { return predictor[j] * x[t - 1 - j]; });
    raise_order(predictor, t + 1, reflections[t]);
    for (Index earlier = 0; earlier <= t; ++earlier)
      errors[earlier] *= sqrt(1 - square(reflections[t]));
  }
  return errors;
}

double Autoregression::log_determinant() const {
  return sum_over(0, order(), [&](Index j) {
    return -static_cast<double>(j + 1) * std::log(1 - square(reflections[j]));
  });
}

}  // namespace breakstat
