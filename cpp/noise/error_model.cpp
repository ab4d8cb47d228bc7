#include "noise/error_model.hpp"

#include "runtime/normal.hpp"
#include "runtime/student.hpp"

namespace breakstat {
namespace {

// A segment's variance is pooled with that of the series, which counts as this many values.
constexpr double kPooledValues = 6;

// In standard errors: how far the tamer model lies from the fitted one.
constexpr double kTaming = 0.5;

// The reflections move together, in the direction in which the long-run variance is least certain.
Autoregression tamed(Autoregression model) {
  const auto sensitivity = [&](Index j) {
    return (1 + model.reflections[j]) / (1 - model.reflections[j]);
  };
  const double total = sqrt(static_cast<double>(model.n) * sum_over(0, model.order(), sensitivity));
  Values reflections = model.reflections;
  for (double& reflection : reflections)
    reflection = larger(reflection - kTaming * (1 + reflection) / total, -kMostReflection);
  model.set_reflections(std::move(reflections));
  return model;
}

}  // namespace

double Uncertainty::point(double level) const {
  if (wobble == 0) return -normal_quantile((1 - level) / 2);
  return student_point(level, larger(2 * square(variance / wobble), 1.0));
}

ErrorModel::ErrorModel(View<double> residuals, std::optional<OrderRange> orders,
                       const Removed& removed)
    : edges_{0} {
  const Index n = residuals.size();
  OrderRange lags = orders.value_or(OrderRange{});
  // AIC often misses the weak lags of a long tail, which count for much in a mean.
  lags.lowest = std::max(lags.lowest, std::min(lags_for_long_tail(n), lags.highest));
  model_ = Autoregression(residuals, lags);
  innovations_ = model_.innovations(residuals);
  const double total = sum_of_squares<double>(innovations_, 0.0);

  // The correction for the slow parameters gives back their share of the variance too.
  const double parameters =
      removed.in_each * static_cast<double>(removed.changes.size() + 1) + removed.shared;
  const double given_back = model_.order() > 0 ? smaller(removed.slow_levels, parameters) : 0;
  model_.variance = total / larger(static_cast<double>(n) - parameters + given_back, 1.0);
  model_.restore_levels(removed.slow_levels);
  if (autocovariance(residuals, 0) < kExactFit) model_.variance = 0;
  tamer_ = tamed(model_);
  covariances_ = model_covariances<double>(model_.reflections);
  tamer_covariances_ = model_covariances<double>(tamer_.reflections);

  const auto worth = [&](Index length) {
    return larger(static_cast<double>(length) - removed.in_each, 0.0);
  };
  double whole = 0;
  for_each_segment(removed.changes, n, [&](Index from, Index to) { whole += worth(to - from); });
  const double usual = larger(total, kExactFit) / larger(whole, 1.0);
  for_each_segment(removed.changes, n, [&](Index from, Index to) {
    const double own = sum_of_squares(View<double>(innovations_).slice(from, to), 0.0) / usual;
    scales_.push_back((own + kPooledValues) / (worth(to - from) + kPooledValues));
    edges_.push_back(to);
  });
}

Index ErrorModel::segment_of(Index row) const {
  return std::upper_bound(edges_.begin(), edges_.end(), row) - edges_.begin() - 1;
}

// The sum is one of innovations, whose loadings follow the autoregression backwards in time, and of
// the values before it.
double ErrorModel::variance_under(const Autoregression& model, View<double> covariances, Index from,
                                  View<double> weights) const {
  const Index length = weights.size();
  const Index order = model.order();
  const View<double> a = model.coefficients;
  poll_interrupt_after(length * (order + 1));
  resize_interruptibly(loadings_, length + order);
  std::fill_n(loadings_.begin() + length, order, 0.0);
  const double nearest = order > 0 ? a[0] : 0;
  double latest = 0;  // It comes from a register, as the next waits for it.
  for (Index t = length - 1; t >= 0; --t) {
    double loading = weights[t];
    for (Index lag = order; lag > 1; --lag) loading += a[lag - 1] * loadings_[t + lag];
    loadings_[t] = latest = loading + nearest * latest;
  }

  double variance = 0;
  for (Index j = segment_of(from); edges_[j] < from + length; ++j) {
    const View<double> own = View<double>(loadings_).slice(std::max<Index>(edges_[j] - from, 0),
                                                           std::min(edges_[j + 1] - from, length));
    variance += model.variance * scales_[j] * sum_of_squares(own, 0.0);
  }
  const Values earlier = tabulate(order, [&](Index back) {
    return sum_over(0, order - back, [&](Index t) { return a[t + back] * loadings_[t]; });
  });
  const double inherited = sum_over(0, order, [&](Index lag) {
    return (lag == 0 ? 1 : 2) * covariances[lag] * dot(earlier.data(), &earlier[lag], order - lag);
  });
  return variance + model.variance * larger(inherited, 0.0) * scales_[segment_of(from)];
}

Uncertainty ErrorModel::of(Index from, View<double> weights) const {
  const double variance = variance_under(model_, covariances_, from, weights);
  if (variance == 0) return {};
  const double of_lags =
      model_.order() == 0
          ? 0
          : log(variance / variance_under(tamer_, tamer_covariances_, from, weights)) / kTaming;
  const Index length = edges_[segment_of(from + weights.size() - 1) + 1] - edges_[segment_of(from)];
  const double values =
      smaller(static_cast<double>(length) + kPooledValues, static_cast<double>(edges_.back()) - 1);
  return {variance, variance * sqrt(2 / values + square(of_lags))};
}

}  // namespace breakstat
