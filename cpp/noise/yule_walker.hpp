// Yule and Walker's estimator. It takes one pass over a series, and so serves every resample.
#pragma once

#include "noise/autoregression.hpp"

namespace breakstat {

// The Yule-Walker fit whose order minimises AIC. It keeps its memory from one fit to the next.
template <class T>
class YuleWalker {
 public:
  YuleWalker(OrderRange orders, Index n)
      : orders_(orders),
        penalty_(std::exp(2 / static_cast<double>(n))),
        covariances_(orders.highest + 1),
        reflections_(orders.highest),
        trial_(orders.highest),
        coefficients_(orders.highest) {}

  // Each of the `levels` that were fitted and taken out of the series has lowered every
  // autocovariance by about tau^2 / n. That is given back.
  void fit(View<T> centred, double levels = 0) {
    fit(centred, centring_at(T(0.0)));
    if (levels == 0) return;
    const T hidden = long_run_variance() * (levels / static_cast<double>(centred.size()));
    for (T& covariance : covariances_) covariance += hidden;
    solve();
  }

  // To the series that `centre` makes of x, as in `Autocovariances`.
  template <class Centre>
  void fit(const SeriesStream<T>& x, const Centre& centre) {
    measure_(x, centre, covariances_);
    solve();
  }

  // The mean square of the innovations of the n values that were fitted last. The model's variance
  // also counts those that zeros after the series would have.
  T mean_squared_innovation(Index n) {
    const Span<T> beyond = Span<T>(trial_).first(coefficients().size());
    write_innovations(measure_.run_out(beyond.size()), coefficients(), beyond);
    return variance_ - sum_of_squares<T>(beyond, T(0.0)) / static_cast<double>(n);
  }

  T order() const { return order_; }
  T innovation_variance() const { return variance_; }
  View<T> covariances() const { return covariances_; }

  // Up to the highest order that any lane chose; zero beyond a lane's own order.
  View<T> coefficients() const {
    Index count = orders_.lowest;
    while (any(order_ > T(static_cast<double>(count)))) ++count;
    return View<T>(coefficients_).first(count);
  }

  // For a single series.
  View<T> reflections() const { return View<T>(reflections_).first(coefficients().size()); }

  T persistence() const {
    T sum(0.0);
    for (const T& coefficient : coefficients_) sum += coefficient;
    return sum;
  }

  T long_run_variance() const {
    return variance_ / larger(square(1.0 - persistence()), T(kVarianceFloor));
  }

 private:
  void solve() {
    std::fill(coefficients_.begin(), coefficients_.end(), T(0.0));
    T variance = covariances_[0] = larger(covariances_[0], T(kVarianceFloor));
    variance_ = variance;
    order_ = T(0.0);
    // AIC = n log(variance) + 2 p ranks orders as variance * exp(2 p / n) does.
    T best = orders_.lowest == 0 ? variance : T(HUGE_VAL);
    double penalty = 1;
    for (Index p = 1; p <= orders_.highest; ++p) {
      T unexplained = covariances_[p];
      for (Index j = 1; j < p; ++j) unexplained -= trial_[j - 1] * covariances_[p - j];
      const T reflection =
          smaller(larger(unexplained / variance, T(-kMostReflection)), T(kMostReflection));
      raise_order(trial_, p, reflections_[p - 1] = reflection);
      variance = larger(variance * (1.0 - square(reflection)), T(kVarianceFloor));
      penalty *= penalty_;
      const auto better = variance * penalty < best;
      if (p < orders_.lowest || !any(better)) continue;
      best = smaller(best, variance * penalty);
      variance_ = choose(better, variance, variance_);
      order_ = choose(better, T(static_cast<double>(p)), order_);
      for (Index j = 0; j < p; ++j) coefficients_[j] = choose(better, trial_[j], coefficients_[j]);
    }
  }

  OrderRange orders_;
  double penalty_;
  Autocovariances<T> measure_;
  std::vector<T> covariances_;
  std::vector<T> reflections_;
  std::vector<T> trial_;
  std::vector<T> coefficients_;
  T variance_{0.0};
  T order_{0.0};
};

Autoregression fit_yule_walker(View<double> centred, OrderRange orders);

}  // namespace breakstat
