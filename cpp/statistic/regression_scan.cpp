#include "statistic/regression_scan.hpp"

#include "model/stretch.hpp"

namespace breakstat {

RegressionWindows::RegressionWindows(const ScanGrid& grid, const Regressors& regressors,
                                     View<double> filter, View<double> innovations)
    : regressors_(regressors), filter_(filter), innovations_(innovations) {
  const Index shortest = shortest_regression(regressor_count());
  const Index narrowest = std::min(2 * shortest, grid.bandwidths().back());
  for (const Contrast& contrast : grid.ends()) {
    const auto [outer, width] = std::minmax({contrast.left(), contrast.right()});
    if (outer >= shortest && width >= narrowest) contrasts_.push_back(contrast);
  }
  for (const Index width : grid.bandwidths()) {
    if (width < narrowest) continue;
    bandwidths_.push_back(width);
    for (Index k = width; k + width <= grid.n(); k += ScanGrid::stride(width))
      contrasts_.push_back({k - width, k, k + width});
  }
  penalties_ = tabulate(length_of(contrasts_),
                        [&](Index i) { return scale_penalty(grid.n(), contrasts_[i]); });
  with_columns(regressors, [this](auto columns) { measure<columns>(); });
}

template <int kColumns>
void RegressionWindows::measure() {
  const Index count = regressor_count();
  const auto record = [&](const Stretch<kColumns>& window) {
    terms_.push_back(1 / larger(window.count, 1.0));
    for (Index j = 0; j < count; ++j) terms_.push_back(window.centre[j]);
    // A regressor may be constant in a window.
    const double ridge = 1e-18 * larger(window.count, 1.0);
    if constexpr (kColumns == 1) {
      terms_.push_back(1 / (window.products(0, 0) + ridge));
    } else {
      const Matrix inverse =
          Products(window.products + ridge * Matrix::Identity(count, count)).inverse();
      for (Index i = 0; i < count; ++i) {
        for (Index j = 0; j <= i; ++j) terms_.push_back((i == j ? 1 : 2) * inverse(i, j));
      }
    }
  };
  reserve_long(terms_, contrasts_.size() * 3 * (count + 1) * (count + 2) / 2);
  for (const auto [from, at, to] : contrasts_) {
    poll_interrupt();
    const Stretch<kColumns> left(regressors_, innovations_, std::max(from, filter_.size()), at);
    const Stretch<kColumns> right(regressors_, innovations_, std::max(at, filter_.size()), to);
    record(left);
    record(right);
    record(left + right);
  }
}

}  // namespace breakstat
