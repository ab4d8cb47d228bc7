// The sample sizes behind the values of a series. Times their roots, the values have even noise,
// and a level is a multiple of the roots. The functions here take such a series.
#pragma once

#include "model/standardise.hpp"
#include "model/stretch.hpp"

namespace breakstat {

class Sizes {
 public:
  Sizes() = default;
  // The counts are positive. Without any, or with equal ones, the series stays as it is.
  explicit Sizes(View<double> counts);

  bool even() const { return roots_.empty(); }
  // Their mean square is 1.
  View<double> roots() const { return roots_; }
  double root(Index t) const { return even() ? 1 : roots_[t]; }

  // How many usual values x[from ... to) is worth.
  double worth(Index from, Index to) const {
    return even() ? static_cast<double>(to - from) : totals_[to] - totals_[from];
  }

  // The weighted mean of the values there.
  double level(View<double> y, Index from, Index to) const;
  Values times_roots(View<double> x) const;

  // Without its level, and with a mean square of 1.
  Standardised standardise(View<double> y) const;
  // From a standardised series to such a one.
  Standardised weigh(Standardised data) const;

 private:
  Values roots_;
  Values totals_;
};

inline const Sizes kEvenSizes;

}  // namespace breakstat
