// How the evidence of several channels becomes one size in standard deviations. It is the larger of
// two, for a change in one of them and for a change in many.
#pragma once

#include "runtime/lanes.hpp"
#include "runtime/memory.hpp"
#include "statistic/statistic.hpp"

namespace breakstat {

class Pooling {
 public:
  // The last of the channels are common `factors`.
  // `usual` is about the size at which a single channel would be significant.
  // The data's squares may exceed those of the resamples by `bias`, as a share.
  Pooling(Index channels, Index factors, Index n, double usual, double bias)
      : count_(static_cast<double>(channels)),
        first_factor_(channels - factors),
        bias_(bias),
        // Shared signs keep the chance correlations of the channels, which widen their sum.
        widening_(1 + (count_ - 1) / static_cast<double>(n)),
        of_channel_(handicap_among(channels, usual)),
        of_factor_(handicap_among(std::clamp<Index>(2 * factors, 1, channels), usual)) {}

  // For one channel.
  Pooling() : Pooling(1, 0, 1, 1, 0) {}

  static double handicap_among(Index count, double usual) {
    return sqrt(square(usual) + 2 * log(static_cast<double>(count))) - usual;
  }

  Index channels() const { return static_cast<Index>(count_); }
  bool is_single() const { return count_ == 1; }

  // What the size of a channel loses for being one of many. The factors together get half the
  // chance that the other channels have together.
  double handicap(Index channel) const {
    return channel < first_factor_ ? of_channel_ : of_factor_;
  }

  // For the size of one channel, in a test for one change.
  template <class T>
  T of_one(Index channel, T size) const {
    return size / sqrt(kIsData<T> ? 1 + bias_ : 1) - handicap(channel);
  }

  // For the sum of their squared sizes: the root of the exponent in Chernoff's bound.
  template <class T>
  T of_sum(T squares) const {
    const T ratio = larger(squares / (count_ * (kIsData<T> ? 1 + bias_ : 1)), T(1e-6));
    const T root = sqrt(larger(ratio - 1.0 - log(ratio), T(0.0)) * (count_ / widening_));
    return choose(ratio < T(1.0), -root, root);
  }

  template <class T>
  T of_both(T squares, T best_of_one) const {
    return is_single() ? best_of_one : larger(of_sum(squares), best_of_one);
  }

 private:
  double count_;
  Index first_factor_;
  double bias_;
  double widening_;
  double of_channel_;
  double of_factor_;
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
