// T2 of El Ktaibi and Ivanoff (2019), in exact integers and O(n log n) time.
#pragma once

#include "model/marginal.hpp"

namespace breakstat {

// With C_k(x) the number of values up to x among the first k, the integral of (C_k - t C_n)^2 is
// A_k - 2 t B_k + t^2 A_n, where A_k integrates C_k^2 and B_k integrates C_k C_n. Both change by a
// sum over the earlier values with each new one. For n up to 10^6 they stay below 2^60.
class CramerVonMises {
 public:
  // The process is evaluated after every `step` values, and integrated against the marginal.
  CramerVonMises(const Marginal& marginal, Index step);

  double operator()(View<Code> codes);

  // The integral of V_n(x, k / n)^2 for k = 0 ... n, whose sum over n is the statistic.
  Values path(View<Code> codes);

 private:
  template <class Visit>
  void sweep(View<Code> codes, const Visit& visit);

  const Marginal* marginal_;
  Index step_;
  Indices level_starts_;
  std::vector<std::uint64_t> tree_;
  std::vector<std::int64_t> overlaps_;  // What a value with each code adds to B.
};

}  // namespace breakstat
