// The covariances that a fitted autoregression implies.
#pragma once

#include "noise/autoregression.hpp"
#include "noise/yule_walker.hpp"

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

}  // namespace breakstat
