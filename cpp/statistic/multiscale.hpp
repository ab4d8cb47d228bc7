// Moving sums at many bandwidths, on one scale.
#pragma once

#include <optional>

#include "statistic/contrast_scorer.hpp"
#include "statistic/passing_scan.hpp"
#include "statistic/studentiser.hpp"

namespace breakstat {

// The largest score on the grid. Without an autoregression, the noise is taken to be independent.
template <class T>
class Multiscale {
 public:
  Multiscale(const ScanGrid& grid, const Studentiser& studentiser, double /*tolerance*/)
      : grid_(&grid), studentiser_(studentiser), model_(studentiser.orders, grid.n()) {}

  // The path lies between the points of the grid too, so it is left to `scan_path`.
  T operator()(const Reel<T>& x, Values* /*path*/ = nullptr) {
    const bool is_fitted = studentiser_.kind == Studentiser::Kind::kFitted;
    const T centre = is_fitted ? fit_noise(model_, x, studentiser_) : T(0.0);
    if constexpr (kIsData<T>) {
      // The search goes on from the data's totals, so they are kept whole.
      scorer_.set_series(x.stored());
      is_fitted ? scorer_.set_noise(studentiser_.model->residuals(), model_)
                : scorer_.set_noise(difference_variance(x.stored()));
      return scorer_.scan(*grid_);
    } else {
      if (!scan_) scan_.emplace(*grid_);
      return is_fitted ? (*scan_)(x, centre, model_) : (*scan_)(x, difference_variance(x.stored()));
    }
  }

  static double unit() { return 1; }

  // For the data.
  const ContrastScorer& scorer() const { return scorer_; }

 private:
  const ScanGrid* grid_;
  Studentiser studentiser_;
  YuleWalker<T> model_;
  ContrastScorer scorer_;
  std::optional<PassingScan<T>> scan_;
};

}  // namespace breakstat
