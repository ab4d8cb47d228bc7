// The partial sums S_k of a series around its centre.
#pragma once

#include "runtime/lanes.hpp"

namespace breakstat {

// A centre that is known to be 0, and so costs no subtraction.
struct Zero {
  Zero operator+(Zero /*other*/) const { return {}; }

  template <class T>
  friend T operator-(T value, Zero /*zero*/) {
    return value;
  }
};

// Walks through S_1, S_2, ...
template <class T, class Centre = T>
class PartialSums {
 public:
  PartialSums(View<T> x, Centre centre) : x_(x), centre_(centre) {}

  T latest() const { return sum_; }

  // Folds the next `count` sums with total = step(total, S_k, k), in two chains that start at 0.
  // Taking two values at a time halves the chain of dependent additions.
  template <class Step>
  std::pair<T, T> fold(Index count, Step step) {
    const Centre two_centres = centre_ + centre_;
    T odd(0.0);
    T even(0.0);
    for (Index pair = 0; pair < count / 2; ++pair, k_ += 2) {
      odd = step(odd, sum_ + (x_[k_] - centre_), k_ + 1);
      sum_ += (x_[k_] + x_[k_ + 1]) - two_centres;
      even = step(even, sum_, k_ + 2);
    }
    if (count % 2 == 1) {
      sum_ += x_[k_++] - centre_;
      odd = step(odd, sum_, k_);
    }
    return {odd, even};
  }

  // The largest weight(k) |S_k| among the next `count`.
  template <class Weight>
  T largest(Index count, Weight weight) {
    const auto [odd, even] = fold(
        count, [weight](T best, T sum, Index k) { return larger(best, abs(sum * weight(k))); });
    return larger(odd, even);
  }

 private:
  View<T> x_;
  Centre centre_;
  T sum_{0.0};
  Index k_ = 0;
};

inline constexpr auto kUnweighted = [](Index /*k*/) { return 1.0; };

inline auto weighted_by(View<double> weights) {
  return [weights](Index k) { return weights[k]; };
}

}  // namespace breakstat
