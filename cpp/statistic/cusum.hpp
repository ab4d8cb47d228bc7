// The CUSUM statistics of Kirch (2008), section 2, before they are divided by a variance.
#pragma once

#include <limits>

#include "runtime/lanes.hpp"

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
    const auto n = static_cast<double>(n_);
    if (sum_) {
      return fold(
                 x, centre,
                 [w = weights_](T total, T sum, Index k) {
                   const T term = sum * w[k];
                   return mul_add(term, term, total);
                 },
                 std::plus<>()) /
             (n * n);
    }
    const auto join = [](T a, T b) { return larger(a, b); };
    if (flat_) {
      return fold(
                 x, centre, [](T best, T sum, Index /*k*/) { return larger(best, abs(sum)); },
                 join) /
             sqrt(n);
    }
    return fold(
               x, centre,
               [w = weights_](T best, T sum, Index k) { return larger(best, abs(sum * w[k])); },
               join) /
           sqrt(n);
  }

  template <class T>
  T studentise(T statistic, T variance) const {
    return statistic / (sum_ ? variance : sqrt(variance));
  }

  // For centred data.
  Values path(View<double> x, double variance) const {
    Values path(n_ + 1, std::numeric_limits<double>::quiet_NaN());
    const double scale = 1 / sqrt(static_cast<double>(n_) * variance);
    double sum = 0;
    for (Index k = 1; k < n_; ++k) {
      sum += x[k - 1];
      if (weights_[k] > 0) path[k] = abs(sum) * weights_[k] * scale;
    }
    return path;
  }

 private:
  // Folds S_1 ... S_(n-1). Taking two values a step halves the chain of dependent additions.
  template <class T, class Step, class Join>
  T fold(View<T> x, T centre, Step step, Join join) const {
    const T two_centres = centre + centre;
    T sum(0.0);
    T odd(0.0);
    T even(0.0);
    Index k = 1;
    for (; k + 1 < n_; k += 2) {
      odd = step(odd, sum + (x[k - 1] - centre), k);
      sum += (x[k - 1] + x[k]) - two_centres;
      even = step(even, sum, k + 1);
    }
    if (k < n_) odd = step(odd, sum + (x[k - 1] - centre), k);
    return join(odd, even);
  }

  View<double> weights_;
  Index n_;
  bool sum_;
  bool flat_;
};

}  // namespace breakstat
