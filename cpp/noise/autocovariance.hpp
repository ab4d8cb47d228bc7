// Sample autocovariances of a centred series, with divisor n.
#pragma once

#include <algorithm>

#include "runtime/lanes.hpp"
#include "runtime/watchdog.hpp"

namespace breakstat {

// The smallest variance that a statistic is divided by. It keeps noise-free data finite, and lies
// above the rounding error of standardised values.
constexpr double kVarianceFloor = 1e-24;

inline double dot(const double* a, const double* b, Index count) {
  const Index groups = count / kLanes;
  const Lanes products = sum_over(0, groups, [a, b](Index g) {
    return Lanes::load_unaligned(a + g * kLanes) * Lanes::load_unaligned(b + g * kLanes);
  });
  return xsimd::reduce_add(products) +
         sum_over(groups * kLanes, count, [a, b](Index t) { return a[t] * b[t]; });
}

inline Lanes dot(const Lanes* a, const Lanes* b, Index count) {
  return sum_over(0, count, [a, b](Index t) { return a[t] * b[t]; });
}

inline double autocovariance(View<double> x, Index lag) {
  if (lag >= x.size()) return 0;
  poll_interrupt_if_long(x.size());
  return dot(x.data(), x.data() + lag, x.size() - lag) / static_cast<double>(x.size());
}

// Fills out[h] for h = 0, 1, ...
inline void autocovariances(View<double> x, Span<double> out) {
  for (Index lag = 0; lag < out.size(); ++lag) out[lag] = autocovariance(x, lag);
}

inline void autocovariances(View<Lanes> x, Span<Lanes> out) {
  constexpr Index kLagsInRegisters = 13;
  const Index n = x.size();
  for (Index first = 0; first < out.size(); first += kLagsInRegisters) {
    poll_interrupt_if_long(n);
    with_constant<kLagsInRegisters>(out.size() - first, [&](auto lags) {
      std::array<Lanes, lags> sums;
      sums.fill(0.0);
      const Index complete = std::max<Index>(n - first - lags + 1, 0);
      for (Index t = 0; t < complete; ++t) {
        for (Index h = 0; h < lags; ++h) sums[h] = mul_add(x[t], x[t + first + h], sums[h]);
      }
      for (Index h = 0; h < lags; ++h) out[first + h] = sums[h];
      for (Index lag = first; lag < first + lags; ++lag) {
        for (Index t = complete; t + lag < n; ++t) out[lag] = mul_add(x[t], x[t + lag], out[lag]);
        out[lag] *= 1 / static_cast<double>(n);
      }
    });
  }
}

template <class T>
T squared_differences(View<T> x) {
  const auto term = [x](Index t) { return square(x[t] - x[t - 1]); };
  if constexpr (kIsData<T>) {
    return sum_along(1, x.size(), term);
  } else {
    return sum_over(1, x.size(), term);
  }
}

// Half the mean squared difference: the variance of independent noise, which steps hardly inflate.
template <class T>
T difference_variance(View<T> x) {
  return squared_differences(x) / (2 * static_cast<double>(x.size() - 1));
}

}  // namespace breakstat
