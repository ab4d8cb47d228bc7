// The range of the partial sums: Buishand (1982). It also sees a change that is later undone.
#pragma once

#include "model/partial_sums.hpp"

namespace breakstat {

// The largest S_k less the smallest, for k = 0 ... n.
template <class T>
T range_of_sums(View<T> x, T centre) {
  T lowest(0.0);
  const auto [odd, even] =
      PartialSums<T>(x, centre).fold(x.size() - 1, [&lowest](T highest, T sum, Index /*k*/) {
        lowest = smaller(lowest, sum);
        return larger(highest, sum);
      });
  return larger(odd, even) - lowest;
}

}  // namespace breakstat
