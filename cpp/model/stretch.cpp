#include "model/stretch.hpp"

namespace breakstat {

Values remove_fits(const Regressors& x, View<double> y, View<Index> changes) {
  Values residuals;
  reserve_long(residuals, y.size());
  for_each_segment(changes, y.size(), [&](Index from, Index to) {
    with_columns(x, [&](auto columns) {
      const Stretch<columns> fit(x, y, from, to);
      extend(residuals, to, [&](Index t) { return y[t] - fit.at_row(x, t); });
    });
  });
  return residuals;
}

}  // namespace breakstat
