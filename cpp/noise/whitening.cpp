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

void Autoregression::colour(Span<Lanes> x) const {
  poll_interrupt_after(x.size());
  if (order() == 0) return;
  Values predictor(order());
  const Index start = std::min(order(), x.size());
  for (Index t = 0; t < start; ++t) {
    for (Index later = t; later < order(); ++later) x[t] /= sqrt(1 - square(reflections[later]));
    for (Index j = 0; j < t; ++j) x[t] += predictor[j] * x[t - 1 - j];
    raise_order(predictor, t + 1, reflections[t]);
  }
  const View<double> a = coefficients;
  Lanes latest = x[start - 1];
  for (Index t = start; t < x.size(); ++t) {
    Lanes value = x[t];
    for (Index lag = a.size(); lag > 1; --lag)
      value = mul_add(x[t - lag], Lanes(a[lag - 1]), value);
    x[t] = latest = mul_add(latest, Lanes(a[0]), value);
  }
}

void Autoregression::set_reflections(Values given) {
  reflections = std::move(given);
  for (Index p = 1; p <= order(); ++p) raise_order(coefficients, p, reflections[p - 1]);
}

void Autoregression::restore_levels(double levels) {
  Values lifted = reflections;
  variance *= lift_reflections<double>(lifted, static_cast<double>(order()),
                                       levels / static_cast<double>(n));
  set_reflections(std::move(lifted));
}

double slowness(View<double> column) {
  constexpr double kMemory = 32;  // Values over which a slow column stays about the same.
  return std::pow(
      larger(autocovariance(column, 1) / larger(autocovariance(column, 0), kVarianceFloor), 0.0),
      kMemory);
}

double Autoregression::log_determinant() const {
  return sum_over(0, order(), [&](Index j) {
    return -static_cast<double>(j + 1) * std::log(1 - square(reflections[j]));
  });
}

}  // namespace breakstat
