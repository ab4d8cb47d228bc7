// The covariances that a fitted autoregression implies.
#pragma once

#include "noise/autoregression.hpp"

namespace breakstat {

// The autocovariances at lags 0, 1, ..., up to `most` or until they have died away.
template <class T>
void model_autocovariances(const YuleWalker<T>& model, Index most, std::vector<T>& out) {
  const View<T> sample = model.covariances();
  const View<T> coefficients = model.coefficients();
  const Index order = coefficients.size();
  const T negligible = sample[0] * 1e-13;
  out.assign(1, sample[0]);
  for (Index lag = 1, quiet = 0; lag <= most && quiet < order; ++lag) {
    if (lag % kLongSeries == 0) poll_interrupt();
    T value(0.0);
    for (Index j = std::min(lag, order); j >= 1; --j) value += coefficients[j - 1] * out[lag - j];
    if (lag <= order) {
      value = choose(model.order() < T(static_cast<double>(lag)), value, sample[lag]);
    }
    out.push_back(value);
    quiet = any(abs(value) > negligible) ? 0 : quiet + 1;
  }
}

// The variance of sums of neighbouring values, and of the difference of two neighbouring means.
template <class T>
class SumVariance {
 public:
  void set_independent(T variance) {
    table_.assign(1, T(0.0));
    slope_ = variance;
  }

  void set(const YuleWalker<T>& model, Index longest) {
    model_autocovariances(model, longest, table_);
    slope_ = std::exchange(table_[0], T(0.0));
    for (Index count = 1; count < length_of(table_); ++count) {
      const T covariance = std::exchange(table_[count], table_[count - 1] + slope_);
      slope_ += covariance + covariance;
    }
  }

  T of_sum(Index count) const {
    const Index known = std::min(count, length_of(table_) - 1);
    return table_[known] + slope_ * static_cast<double>(count - known);
  }

  T of_mean_difference(Index left, Index right) const {
    const auto l = static_cast<double>(left);
    const auto r = static_cast<double>(right);
    const T variance =
        (of_sum(left) / l + of_sum(right) / r) * (1 / l + 1 / r) - of_sum(left + right) / (l * r);
    return larger(variance, T(kVarianceFloor / (l + r)));
  }

 private:
  std::vector<T> table_;
  T slope_{0.0};
};

// Calls visit(t, e_t) with e_t = x_t - a_1 x_(t-1) - ..., where values before the series are 0. It
// goes forwards or backwards in time; going backwards, `visit` may overwrite x_t.
template <bool kForwards, class T, class Coefficient, class Visit>
void for_each_innovation(View<T> x, View<Coefficient> coefficients, Visit visit) {
  const Index n = x.size();
  const auto run = [&](Index from, Index to, auto order, const auto& weights) {
    for (Index i = from; i < to; ++i) {
      const Index t = kForwards ? i : to - 1 - (i - from);
      T predicted(0.0);
      for (Index j = order(t); j >= 1; --j) {
        predicted = mul_add(T(weights[j - 1]), x[t - j], predicted);
      }
      visit(t, x[t] - predicted);
    }
  };
  const Index order = coefficients.size();
  const Index stretches = divide_up(n, kLongSeries);
  for (Index s = 0; s < stretches; ++s) {
    if (s > 0) poll_interrupt();
    const Index from = (kForwards ? s : stretches - 1 - s) * kLongSeries;
    const Index to = std::min(from + kLongSeries, n);
    const Index full = std::clamp(order, from, to);  // From here on all lags exist.
    const auto start = [&] { run(from, full, [](Index t) { return t; }, coefficients); };
    if (kForwards) start();
    constexpr Index kOrderInRegisters = 4;
    if (order == 0 || order > kOrderInRegisters) {
      run(full, to, [order](Index /*t*/) { return order; }, coefficients);
    } else {
      with_constant<kOrderInRegisters>(order, [&](auto fixed) {
        std::array<T, fixed> weights;
        std::copy_n(coefficients.begin(), Index{fixed}, weights.begin());
        run(full, to, [](Index /*t*/) { return decltype(fixed)::value; }, weights);
      });
    }
    if (!kForwards) start();
  }
}

}  // namespace breakstat
