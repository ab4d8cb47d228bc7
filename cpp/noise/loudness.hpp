// How loud the innovations are in each stretch of a series.
#pragma once

#include "noise/autocovariance.hpp"
#include "noise/filter.hpp"

namespace breakstat {

// A short window says little about the volatility, so this many values on each side count too.
constexpr Index kSurroundings = 15;

// Reads running totals that lie in a row, and start with that of location `origin`.
template <class T>
struct InRow {
  const T* totals = nullptr;
  Index origin = 0;

  T operator()(Index k) const { return totals[k - origin]; }
};

// energy(k) is the sum of the first k squared innovations. Without any, the noise counts as even.
template <class Read>
struct Loudness {
  using T = std::invoke_result_t<Read, Index>;

  Read energy;
  T usual;  // Their mean.
  Index n;

  // The variance of the innovations in x[from ... to) over their usual one, but at least 1.
  T within(Index from, Index to) const {
    if (energy.totals == nullptr) return 1.0;
    return larger((energy(to) - energy(from)) / (usual * static_cast<double>(to - from)), T(1.0));
  }

  // The same near a location.
  T around(Index at, Index reach) const {
    return within(std::max<Index>(at - reach, 0), std::min(at + reach, n));
  }

  // The same for a comparison of x[from ... at) with x[at ... to), in which the shorter weighs
  // more.
  T across(Index from, Index at, Index to) const {
    if (energy.totals == nullptr) return 1.0;
    const auto left = static_cast<double>(at - from);
    const auto right = static_cast<double>(to - at);
    const T weighted =
        (energy(at) - energy(from)) * square(right) + (energy(to) - energy(at)) * square(left);
    const T own = larger(weighted / (usual * (left * right * (left + right))), T(1.0));
    if (std::min(at - from, to - at) >= kSurroundings) return own;
    return larger(own, around(at, kSurroundings));
  }
};

// The running sums of the squared innovations of a whole series.
template <class T>
class Energies {
 public:
  void measure(View<T> innovations) {
    std::copy(innovations.begin(), innovations.end(), make_room(innovations.size()).begin());
    add_up();
  }

  // Those of an autoregression with these coefficients.
  template <class Coefficient>
  void measure(View<T> series, View<Coefficient> coefficients) {
    write_innovations(series, coefficients, make_room(series.size()));
    add_up();
  }

  // Adds those of one more channel, relative to their mean.
  void pool(const Loudness<InRow<T>>& channel) {
    if (channel.energy.totals == nullptr) return;
    if (totals_.empty()) usual_ = T(0.0);
    totals_.resize(channel.n + 1, T(0.0));
    const T scale = 1.0 / channel.usual;
    for (Index k = 0; k <= channel.n; ++k)
      totals_[k] = mul_add(channel.energy(k), scale, totals_[k]);
    usual_ += 1.0;
  }

  // From now on the noise counts as even.
  void clear() { totals_.clear(); }

  Loudness<InRow<T>> loudness() const {
    return {{totals_.empty() ? nullptr : totals_.data()}, usual_, length_of(totals_) - 1};
  }

 private:
  Span<T> make_room(Index n) {
    resize_interruptibly(totals_, n + 1);
    totals_[0] = T(0.0);
    return {totals_.data() + 1, n};
  }

  void add_up() {
    T energy(0.0);
    for (T& total : totals_) total = energy += square(total);
    usual_ = larger(energy / static_cast<double>(totals_.size() - 1), T(kVarianceFloor));
  }

  std::vector<T> totals_;
  T usual_{1.0};
};

}  // namespace breakstat
