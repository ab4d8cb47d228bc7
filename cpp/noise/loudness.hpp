// How loud the innovations are in each stretch of a series.
#pragma once

#include "noise/autocovariance.hpp"

namespace breakstat {

template <class T>
class Loudness {
 public:
  // Makes room for the running sums of n squared innovations, which the caller writes from 1 on.
  T* start(Index n) {
    resize_interruptibly(energies_, n + 1);
    energies_[0] = T(0.0);
    return energies_.data();
  }

  void finish() { usual_ = larger(energies_.back() / static_cast<double>(n()), T(kVarianceFloor)); }

  void measure(View<T> innovations) {
    T* const energies = start(innovations.size());
    T energy(0.0);
    for (Index t = 0; t < innovations.size(); ++t)
      energies[t + 1] = energy += square(innovations[t]);
    finish();
  }

  // From now on the noise counts as even.
  void clear() { energies_.clear(); }

  T usual_variance() const { return usual_; }

  // The variance of the innovations in x[from ... to) over their usual one, but at least 1.
  T within(Index from, Index to) const {
    if (energies_.empty()) return 1.0;
    return larger((energies_[to] - energies_[from]) / (usual_ * static_cast<double>(to - from)),
                  T(1.0));
  }

  // The same near a location.
  T around(Index at, Index reach) const {
    return within(std::max<Index>(at - reach, 0), std::min(at + reach, n()));
  }

  // The same for a comparison of x[from ... at) with x[at ... to), in which the shorter weighs
  // more.
  T across(Index from, Index at, Index to) const {
    if (energies_.empty()) return 1.0;
    const T before = (energies_[at] - energies_[from]) / static_cast<double>(at - from);
    const T after = (energies_[to] - energies_[at]) / static_cast<double>(to - at);
    const double weight = static_cast<double>(to - at) / static_cast<double>(to - from);
    const T own = larger((before * weight + after * (1 - weight)) / usual_, T(1.0));
    // A short window says little about the volatility, so its surroundings count too.
    constexpr Index kSurroundings = 15;
    if (std::min(at - from, to - at) >= kSurroundings) return own;
    return larger(own, around(at, kSurroundings));
  }

 private:
  Index n() const { return length_of(energies_) - 1; }

  std::vector<T> energies_;
  T usual_{1.0};
};

}  // namespace breakstat
