#include "noise/autoregression.hpp"

#include <numeric>

#include "noise/whitening.hpp"

namespace breakstat {

namespace {

// Burg's step to the next order, without a pass over the series. Padded with zeros, its errors have
// sums that follow from the lagged products. Those of the few that reach into the padding are then
// taken off again (Vos 2013).
BurgStep<double> next_burg_step(View<double> x, View<double> products, View<double> coefficients) {
  const Index n = x.size();
  const Index p = coefficients.size() + 1;
  const auto a = [=](Index i) { return i == 0 ? 1 : -coefficients[i - 1]; };
  double energy = 0;
  double cross = 0;
  for (Index i = 0; i < p; ++i) {
    double same = 0;
    double mirrored = 0;
    std::array<double, 4> ends{};  // Forward and backward, at the start and past the end.
    for (Index j = 0; j < p; ++j) {
      same += a(j) * products[std::abs(i - j)];
      mirrored += a(j) * products[std::abs(p - i - j)];
    }
    for (Index j = 0; j <= i; ++j) {
      ends[0] += a(j) * x[i - j];
      ends[3] += a(j) * x[n - 1 - i + j];
    }
    for (Index j = p - i; j < p; ++j) {
      ends[1] += a(j) * x[i + j - p];
      ends[2] += a(j) * x[n - 1 - (i + j - p)];
    }
    energy += 2 * a(i) * same - dot(ends.data(), ends.data(), 4);
    cross += a(i) * mirrored - ends[0] * ends[1] - ends[2] * ends[3];
  }
  constexpr double kRoundingOfProducts = 1e-12;
  const double least = larger(kRoundingOfProducts * products[0], kVarianceFloor);
  if (energy <= least) return {0, least};
  const double reflection = std::clamp(2 * cross / energy, -kMostReflection, kMostReflection);
  return {reflection, larger((1 + square(reflection)) * energy - 4 * reflection * cross, least)};
}

}  // namespace

OrderRange order_range(Index n, Index order) {
  if (order >= 0) return {order, order};
  constexpr Index kHighestChosen = 24;  // Each lag costs every resample a pass.
  const auto root = static_cast<Index>(std::cbrt(static_cast<double>(n) + 0.5));
  return {1, std::min({root + 1, kHighestChosen, std::max<Index>(n / 3, 1)})};
}

Autoregression::Autoregression(View<double> residuals, OrderRange orders, double penalty)
    : n(residuals.size()) {
  constexpr Index kPatience = 4;  // Further lags that may fail before the search ends.
  Values products;
  Autoregression trial = *this;
  double least = HUGE_VAL;
  const Index highest = std::min(orders.highest, n - 1);
  const auto last = [&] { return std::min(highest, std::max(order(), orders.lowest) + kPatience); };
  for (Index p = 0; p <= last(); ++p) {
    if (p == length_of(products)) add_lagged_products(residuals, last(), products);
    double energy = 2 * products[0];
    if (p > 0) {
      poll_interrupt_after(p * p);
      const BurgStep<double> step = next_burg_step(residuals, products, trial.coefficients);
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

Values Autoregression::prediction_errors(View<double> x) const {
  Values errors = whitened(x, coefficients);
  Values predictor(order());
  for (Index t = 0; t < order(); ++t) {
    errors[t] = x[t] - sum_over(0, t, [&](Index j) { return predictor[j] * x[t - 1 - j]; });
    raise_order(predictor, t + 1, reflections[t]);
  }
  return errors;
}

Values Autoregression::innovations(View<double> x) const {
  Values errors = prediction_errors(x);
  for (Index p = 0; p < order(); ++p) {
    for (Index t = 0; t <= p; ++t) errors[t] *= sqrt(1 - square(reflections[p]));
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
  coefficients.resize(reflections.size());
  for (Index p = 1; p <= order(); ++p) raise_order(coefficients, p, reflections[p - 1]);
}

void Autoregression::restore_levels(double levels) {
  Values lifted = reflections;
  variance *= lift_reflections<double>(lifted, static_cast<double>(order()),
                                       levels / static_cast<double>(n));
  set_reflections(std::move(lifted));
}

double effective_length(View<double> x) {
  const double variance = autocovariance(x, 0);
  if (variance < kExactFit) return HUGE_VAL;
  // With several lags, a few slow swings would count as a cycle, which leaves the mean in place.
  return static_cast<double>(x.size()) * variance /
         larger(Autoregression(x, order_range(x.size())).long_run_variance(),
                Autoregression(x, {1, 1}).long_run_variance() / 2);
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
