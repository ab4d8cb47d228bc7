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
  const T negligible = sample[0] * (std::is_same_v<T, Floats> ? 1e-8 : 1e-13);
  out.assign(1, sample[0]);
  for (Index lag = 1, quiet = 0; lag <= most && quiet < order; ++lag) {
    if (lag % kLongSeries == 0) poll_interrupt();
    T value(0.0);
    for (Index j = std::min(lag, order); j >= 1; --j) value += coefficients[j - 1] * out[lag - j];
    if (lag <= order) {
      value = choose(model.order() < T(static_cast<double>(lag)), value, sample[lag]);
    }
    const auto counts = abs(value) > negligible;
    out.push_back(choose(counts, value, T(0.0)));  // Subnormal numbers would be slow.
    quiet = any(counts) ? 0 : quiet + 1;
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
    const double inverse = 1 / (l * r);
    const T variance =
        (of_sum(left) * r + of_sum(right) * l) * ((l + r) * inverse) - of_sum(left + right);
    return larger(variance * inverse, T(kVarianceFloor / (l + r)));
  }

 private:
  std::vector<T> table_;
  T slope_{0.0};
};

}  // namespace breakstat
