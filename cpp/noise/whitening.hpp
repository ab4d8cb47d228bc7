// Turning noise into its innovations, with Burg's estimator. Unlike Yule-Walker's, it does not take
// the ends of a persistent series for jumps.
#pragma once

#include "noise/autoregression.hpp"

namespace breakstat {

template <class T>
struct BurgStep {
  T reflection;
  T energy;  // Of the forward and backward errors that are left.
};

// Raises the order of the forward and backward errors to `order`.
template <class T>
BurgStep<T> burg_step(Span<T> forward, Span<T> backward, Index order) {
  poll_interrupt_after(forward.size());
  T* const ahead = forward.data() + order;
  T* const behind = backward.data();
  const Index count = forward.size() - order;
  const T energy =
      sum_terms(0, count, [=](Index t) { return square(ahead[t]) + square(behind[t]); });
  const T ratio = 2.0 * dot(ahead, behind, count) / larger(energy, T(kVarianceFloor));
  const T reflection = smaller(larger(ratio, T(-kMostReflection)), T(kMostReflection));
  return {reflection, sum_terms(0, count, [=](Index t) {
            const T later = ahead[t] - reflection * behind[t];
            const T earlier = behind[t] - reflection * ahead[t];
            ahead[t] = later;
            behind[t] = earlier;
            return square(later) + square(earlier);
          })};
}

// Replaces each lane by the innovations of its own fit. The first `order` become 0.
inline void whiten_each(Span<Lanes> x, Index order, std::vector<Lanes>& scratch) {
  if (order == 0) return;
  resize_interruptibly(scratch, x.size());
  std::copy(x.begin(), x.end(), scratch.begin());
  for (Index p = 1; p <= order; ++p) burg_step<Lanes>(x, scratch, p);
  std::fill_n(x.begin(), order, Lanes(0.0));
}

// The innovations under given coefficients. The first values only start the filter, and become 0.
template <class T>
void whiten(Span<T> x, View<double> coefficients) {
  if (coefficients.empty()) return;
  write_innovations(View<T>(x), coefficients, x);
  std::fill_n(x.begin(), std::min(coefficients.size(), x.size()), T(0.0));
}

Values whitened(View<double> x, View<double> coefficients);

// Those at the lags 0 ... order, for innovations of variance 1.
template <class T>
std::vector<T> model_covariances(View<T> reflections) {
  T error(1.0);
  for (const T& reflection : reflections) error /= 1.0 - square(reflection);
  std::vector<T> covariances{error};
  std::vector<T> predictor(reflections.size());
  for (Index p = 1; p <= reflections.size(); ++p) {
    covariances.push_back(reflections[p - 1] * error + sum_over(1, p, [&](Index j) {
                            return predictor[j - 1] * covariances[p - j];
                          }));
    raise_order(predictor, p, reflections[p - 1]);
    error *= 1.0 - square(reflections[p - 1]);
  }
  return covariances;
}

// Each level that was fitted and taken out of a series has lowered every autocovariance by about
// tau^2 / n. This gives that back, for so many levels a value, and returns the factor by which the
// innovations' variance grows. The reflections past `order` stay 0.
template <class T>
T lift_reflections(Span<T> reflections, T order, double levels) {
  if (reflections.empty()) return T(1.0);
  std::vector<T> covariances = model_covariances<T>(reflections);
  T gain(1.0);
  for (const T& reflection : reflections) gain *= 1.0 - reflection;
  constexpr double kMostHidden = 3;  // Variances. Near a unit root it could be any amount.
  const T hidden = smaller(levels / square(gain), kMostHidden * covariances[0]);
  for (T& covariance : covariances) covariance += hidden;

  T variance = covariances[0];
  std::vector<T> predictor(reflections.size());
  for (Index p = 1; p <= reflections.size(); ++p) {
    const T explained =
        sum_over(1, p, [&](Index j) { return predictor[j - 1] * covariances[p - j]; });
    const T free = (covariances[p] - explained) / larger(variance, T(kVarianceFloor));
    reflections[p - 1] = choose(order < T(static_cast<double>(p)), T(0.0),
                                smaller(larger(free, T(-kMostReflection)), T(kMostReflection)));
    raise_order(predictor, p, reflections[p - 1]);
    variance *= 1.0 - square(reflections[p - 1]);
  }
  return variance;
}

// The fit whose order minimises the deviance plus a penalty for each lag. That of AIC is 2.
struct Autoregression {
  Autoregression() = default;
  Autoregression(View<double> residuals, OrderRange orders, double penalty = 2);

  Index order() const { return length_of(coefficients); }
  double persistence() const;  // The sum of the coefficients.
  double long_run_variance() const;

  // AIC, up to a constant.
  double deviance() const;

  // The first values have shorter predictors, and are scaled to the variance of the others. The
  // second is what the exact likelihood charges for that.
  Values innovations(View<double> x) const;
  double log_determinant() const;
  // The other way, from such innovations to a stationary series.
  void colour(Span<Lanes> x) const;

  // The variance of the innovations stays.
  void set_reflections(Values given);
  // As in `lift_reflections`.
  void restore_levels(double levels);

  Values reflections;
  Values coefficients;
  double variance = 0;
  Index n = 0;
};

// How nearly a centred column acts like a level on persistent noise, from 0 to 1.
double slowness(View<double> column);

// Least squares leaves rounding errors of about this variance in a standardised series, so a fit
// that is closer counts as exact.
constexpr double kExactFit = 1e-18;

}  // namespace breakstat
