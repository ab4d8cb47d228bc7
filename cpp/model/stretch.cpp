#include "model/stretch.hpp"

namespace breakstat {
namespace {

template <int kColumns>
Values remove_fits_of(const Regressors& x, View<double> y, View<Index> changes,
                      const Sizes& sizes) {
  Values residuals = zeros(y.size());
  for_each_segment(changes, y.size(), [&](Index from, Index to) {
    Stretch<kColumns>::remove(x, y, from, to, sizes, Span<double>(residuals).slice(from, to));
  });
  return residuals;
}

}  // namespace

// With fewer than two columns, a fit needs no allocation.
Values remove_fits(const Regressors& x, View<double> y, View<Index> changes, const Sizes& sizes) {
  if (x.empty()) return remove_fits_of<0>(x, y, changes, sizes);
  if (x.size() == 1) return remove_fits_of<1>(x, y, changes, sizes);
  return remove_fits_of<Eigen::Dynamic>(x, y, changes, sizes);
}

}  // namespace breakstat
