// The real Fourier transform, for one series or for a group of lanes.
#pragma once

#include <memory>

#include "runtime/lanes.hpp"

namespace breakstat {

// The smallest length from `at_least` on with only small prime factors.
Index fast_fft_length(Index at_least);

// A plan that threads may share. Coefficients are stored as r0, r1, i1, r2, i2, ..., and neither
// direction is normalised.
class RealFft {
 public:
  explicit RealFft(Index length);

  void forward(Span<double> values) const;
  void forward(Span<Lanes> values) const;
  void backward(Span<double> values) const;
  void backward(Span<Lanes> values) const;

 private:
  struct Plan;
  std::shared_ptr<const Plan> plan_;
};

// Moves place 0 to the end, for transforms whose times are 1 ... n.
inline void start_at_time_one(Span<Lanes> values) {
  const Lanes at_time_n = values[0];
  *std::copy(values.begin() + 1, values.end(), values.begin()) = at_time_n;
}

// The transform in single precision.
class FloatFft {
 public:
  explicit FloatFft(Index length);

  // How many groups it transforms at once. A length with a large prime factor needs a complex
  // transform, which has room for two.
  static Index groups_for(Index length);

  // Each group starts `stride` rows after the last.
  void backward(Row<float>* groups, Index stride) const;

 private:
  struct Plan;
  std::shared_ptr<const Plan> plan_;
};

// The series of a batch share their length, and so their plans.
template <class Transform>
Transform plan_for(Index n) {
  constexpr Index kLongestKept = 1 << 12;
  if (n > kLongestKept) return Transform(n);
  thread_local std::pair<Index, Transform> last{n, Transform(n)};
  if (last.first != n) last = {n, Transform(n)};
  return last.second;
}

}  // namespace breakstat
