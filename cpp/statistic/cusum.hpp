// The CUSUM statistics of Kirch (2008), section 2, before they are divided by a variance.
#pragma once

#include "noise/partial_sums.hpp"

namespace breakstat {

class Cusum {
 public:
  // weights[k] is 1 / q(k / n) for k = 0 ... n, and 0 where the statistic does not look.
  Cusum(View<double> weights, bool sum)
      : weights_(weights),
        n_(weights.size() - 1),
        sum_(sum),
        flat_(
            std::all_of(weights.begin() + 1, weights.end() - 1, [](double w) { return w == 1; })) {}

  Index length() const { return n_; }

  // The factor that the weights put on the statistic, roughly.
  double unit() const { return sum_ ? square(mean(weights_)) : mean(weights_); }

  // T1 or T3, or T2, for data with this mean and a long-run variance of 1.
  template <class T>
  T operator()(View<T> x, T centre) const {
    PartialSums<T> sums(x, centre);
    if (sum_) {
      const auto [odd, even] = sums.fold(n_ - 1, [w = weights_](T total, T sum, Index k) {
        return mul_add(sum * w[k], sum * w[k], total);
      });
      return (odd + even) / square(static_cast<double>(n_));
    }
    if (!flat_) return of_peak(sums.largest(n_ - 1, weighted_by(weights_)));
    if (any(centre != T(0.0))) return of_peak(sums.largest(n_ - 1, kUnweighted));
    return of_peak(PartialSums<T, Zero>(x, {}).largest(n_ - 1, kUnweighted));
  }

  // Whether the statistic is the largest |S_k|, which is also where the change is estimated.
  bool is_plain() const { return flat_ && !sum_; }

  template <class T>
  T of_peak(T peak) const {
    return peak / sqrt(static_cast<double>(n_));
  }

  template <class T>
  T studentise(T statistic, T variance) const {
    return statistic / (sum_ ? variance : sqrt(variance));
  }

  // For centred data.
  Values path(View<double> x, double variance) const {
    Values path = undefined_path(n_);
    const double scale = 1 / sqrt(static_cast<double>(n_) * variance);
    double sum = 0;
    for (Index k = 1; k < n_; ++k) {
      sum += x[k - 1];
      if (weights_[k] > 0) path[k] = abs(sum) * weights_[k] * scale;
    }
    return path;
  }

 private:
  View<double> weights_;
  Index n_;
  bool sum_;
  bool flat_;
};

}  // namespace breakstat
