// The one place where resamples become a p-value.
#pragma once

#include <algorithm>
#include <cmath>

#include "runtime/span.hpp"

namespace breakstat {

// Counts the resamples that are at least as large as an observed statistic.
class Tally {
 public:
  // Ties are judged relative to the statistic, or near 0 to the `unit` that its weights give it.
  Tally(double observed, double tolerance, double unit = 1)
      : cutoff_(observed - tolerance * std::max(std::abs(observed), 0.1 * unit)) {}

  void add(double value) {
    ++drawn_;
    exceedances_ += value >= cutoff_ ? 1 : 0;
  }

  double pvalue() const { return least_pvalue(drawn_); }

  double pvalue_among(View<double> sorted) {
    drawn_ = sorted.size();
    exceedances_ = sorted.end() - std::lower_bound(sorted.begin(), sorted.end(), cutoff_);
    return pvalue();
  }

  // The p-value that is certain to be reached by the time that `resamples` are drawn.
  double least_pvalue(Index resamples) const {
    return static_cast<double>(1 + exceedances_) / static_cast<double>(1 + resamples);
  }

 private:
  double cutoff_;
  Index drawn_ = 0;
  Index exceedances_ = 0;
};

// What a statistic must exceed for a p-value of at most `alpha`, given the sorted resamples. With
// too few resamples to reach `alpha` it is their largest.
inline Index upper_position(Index count, double alpha) {
  const auto allowed = static_cast<Index>(alpha * static_cast<double>(count + 1) + 1e-9);
  return count - std::clamp<Index>(allowed, 1, count);
}

inline double upper_quantile(View<double> sorted, double alpha) {
  return sorted[upper_position(sorted.size(), alpha)];
}

struct Calibration {
  double pvalue = 1;
  Values null_distribution;  // Incomplete after an early stop.
};

}  // namespace breakstat
