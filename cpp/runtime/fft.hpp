// The real Fourier transform, for one series or for a group of lanes.
#pragma once

#include <memory>

#include "runtime/lanes.hpp"

namespace breakstat {

// A plan that threads may share. Coefficients are stored as r0, r1, i1, r2, i2, ..., and neither
// direction is normalised.
class RealFft {
 public:
  explicit RealFft(Index length);

  // The smallest length from `at_least` on with only small prime factors.
  static Index fast_length(Index at_least);

  void forward(Span<double> values) const;
  void forward(Span<Lanes> values) const;
  void backward(Span<double> values) const;
  void backward(Span<Lanes> values) const;

 private:
  struct Plan;
  std::shared_ptr<const Plan> plan_;
};

// A faster inverse for a group of lanes without a mean, and without a middle term at an even
// length.
class InverseFft {
 public:
  explicit InverseFft(Index length);

  // `spectrum` holds r1, i1, r2, i2, ..., and lies apart from `out`.
  void operator()(View<Lanes> spectrum, Span<Lanes> out) const;

 private:
  struct Plan;
  std::shared_ptr<const Plan> plan_;
};

}  // namespace breakstat
