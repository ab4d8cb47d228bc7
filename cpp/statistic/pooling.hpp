// How the evidence of several channels becomes one size in standard deviations. It is the larger of
// two, for a change in one of them and for a change in many.
#pragma once

#include "runtime/lanes.hpp"
#include "runtime/memory.hpp"
#include "statistic/statistic.hpp"

namespace breakstat {

class Pooling {
 public:
  // `usual` is about the size at which a single channel would be significant.
  // The data's squares may exceed those of the resamples by `bias`, as a share.
  Pooling(Index channels, Index n, double usual, double bias)
      : count_(static_cast<double>(channels)),
        bias_(bias),
        // Shared signs keep the chance correlations of the channels, which widen their sum.
        widening_(1 + (count_ - 1) / static_cast<double>(n)),
        handicap_(sqrt(square(usual) + 2 * log(count_)) - usual) {}

  bool is_single() const { return count_ == 1; }

  // What the largest size of a channel loses for being the best of many.
  double handicap() const { return handicap_; }

  // For the sum of their squared sizes: the root of the exponent in Chernoff's bound.
  template <class T>
  T of_sum(T squares) const {
    const T ratio = larger(squares / (count_ * (kIsData<T> ? 1 + bias_ : 1)), T(1e-6));
    const T root = sqrt(larger(ratio - 1.0 - log(ratio), T(0.0)) * (count_ / widening_));
    return choose(ratio < T(1.0), -root, root);
  }

  template <class T>
  T of_both(T squares, T largest) const {
    if (is_single()) return largest;
    return larger(of_sum(squares), largest / sqrt(kIsData<T> ? 1 + bias_ : 1) - handicap_);
  }

 private:
  double count_;
  double bias_;
  double widening_;
  double handicap_;
};

// For each channel of this size, about which share of its squared size is no chance. A channel
// counts by its own evidence, or by that of the crowd (James and Stein 1961).
inline Values involvement(View<double> sizes) {
  const double chance = 2 * log(static_cast<double>(sizes.size())) + 1;
  double squares = 0;
  double count = 0;
  for (const double size : sizes) {
    if (square(size) > 2 * chance) continue;
    squares += square(size);
    ++count;
  }
  constexpr double kLeast = 0.01;  // Without any evidence, all count alike.
  const double crowd = larger(1 - (count + sqrt(2 * count)) / larger(squares, 1e-100), kLeast);
  return tabulate(sizes.size(), [&](Index c) {
    return larger(crowd, 1 - chance / larger(square(sizes[c]), 1e-100));
  });
}

}  // namespace breakstat
