// The range of the partial sums: Buishand (1982). It also sees a change that is later undone.
#pragma once

#include "model/partial_sums.hpp"

namespace breakstat {

// The largest S_k less the smallest, for k = 0 ... n.
template <class T>
T range_of_sums(const SeriesStream<T>& x, T centre) {
  T lowest(0.0);
  const auto step = [&lowest](T highest, T sum, Index /*k*/) {
    lowest = smaller(lowest, sum);
    return larger(highest, sum);
  };
  const T highest = fold_sums(x, centre, step, [](T a, T b) { return larger(a, b); });
  return highest - lowest;
}

}  // namespace breakstat
