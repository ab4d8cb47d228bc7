// Dynamic programming takes time that is quadratic in the places that a change may have. In a long
// series it starts on a coarse grid, which is then refined around the changes that it found.
#pragma once

#include <algorithm>

#include "model/stretch.hpp"

namespace breakstat {

// solve(places) gives the best changes among increasing places, which include 0 and n. The first
// grid has about `most` of them, and the `known` ones.
template <class Solve>
Indices solve_on_finer_grids(Index n, Index most, Indices known, const Solve& solve) {
  constexpr Index kFiner = 4;
  Index stride = divide_up(n, most);
  Indices places = std::move(known);
  for (Index k = stride; k < n; k += stride) places.push_back(k);
  while (true) {
    places.insert(places.end(), {0, n});
    std::sort(places.begin(), places.end());
    places.erase(std::unique(places.begin(), places.end()), places.end());
    Indices changes = solve(places);
    if (stride == 1) return changes;
    stride = divide_up(stride, kFiner);
    places.clear();
    for (const Index at : changes) {
      for (Index j = -kFiner; j <= kFiner; ++j)
        places.push_back(std::clamp<Index>(at + j * stride, 0, n));
    }
  }
}

// The fits between neighbouring places.
template <int kColumns>
std::vector<Stretch<kColumns>> fit_between(View<Index> places, const Regressors& x, View<double> y,
                                           const Sizes& sizes) {
  std::vector<Stretch<kColumns>> fits;
  fits.reserve(places.size());
  for (Index i = 1; i < places.size(); ++i)
    fits.emplace_back(x, y, places[i - 1], places[i], sizes);
  return fits;
}

}  // namespace breakstat
