// Gives any contrast of one series its score.
#pragma once

#include "model/sizes.hpp"
#include "statistic/grid_scan.hpp"

namespace breakstat {

// What the weighted sums on the left and on the right of a contrast are multiplied by. Their
// difference is that of the weighted means, scaled to vary as that of plain ones does.
using SideFactors = std::array<double, 2>;

inline SideFactors side_factors(const Sizes& sizes, const Contrast& contrast) {
  const double left = 1 / sizes.worth(contrast.from, contrast.at);
  const double right = 1 / sizes.worth(contrast.at, contrast.to);
  const double plain =
      1 / static_cast<double>(contrast.left()) + 1 / static_cast<double>(contrast.right());
  const double scale = sqrt(plain / (left + right));
  return {left * scale, right * scale};
}

class ContrastScorer {
 public:
  void set_series(View<double> x) {
    resize_interruptibly(sums_, x.size() + 1);
    double sum = sums_[0] = 0;
    for (Index t = 0; t < x.size(); ++t) sums_[t + 1] = sum += x[t];
  }

  // For independent noise of this variance.
  void set_noise(double variance) {
    spread_.set_independent(larger(variance, kVarianceFloor));
    energies_.clear();
  }

  // For noise that follows the model, which was fitted to `residuals`.
  void set_noise(View<double> residuals, const YuleWalker<double>& model) {
    spread_.set(model, n());
    energies_.measure(residuals, model.coefficients());
  }

  Index n() const { return length_of(sums_) - 1; }
  View<double> sums() const { return sums_; }
  Totals<InRow<double>> totals() const { return {{sums_.data()}, energies_.loudness(), n()}; }
  Sweep<double> sweep(Index width) const { return {width, n(), spread_}; }

  double deviation(const Contrast& contrast) const {
    return sqrt(spread_.of_mean_difference(contrast.left(), contrast.right()));
  }

  double score(const Contrast& contrast) const {
    return totals().score(contrast, deviation(contrast), scale_penalty(n(), contrast));
  }

  // The largest score on the grid.
  double scan(const ScanGrid& grid) const {
    GridScan<double> scores;
    scores.start(grid, spread_);
    scores.advance(totals(), 0, n(), [](Index /*width*/) { return true; });
    return scores.best();
  }

 private:
  Values sums_;
  Energies<double> energies_;
  SumVariance<double> spread_;
};

}  // namespace breakstat
