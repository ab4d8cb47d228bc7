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

  Index exceedances() const { return exceedances_; }

  double pvalue() const {
    return static_cast<double>(1 + exceedances_) / static_cast<double>(1 + drawn_);
  }

  double pvalue_among(View<double> sorted) {
    drawn_ = sorted.size();
    exceedances_ = sorted.end() - std::lower_bound(sorted.begin(), sorted.end(), cutoff_);
    return pvalue();
  }

 private:
  double cutoff_;
  Index drawn_ = 0;
  Index exceedances_ = 0;
};

// How many of these resamples may reach a statistic, itself included, whose p-value is at most
// `alpha`. With none, the resamples are too few for that level.
inline Index allowed_exceedances(Index resamples, double alpha) {
  const auto allowed = static_cast<Index>(alpha * static_cast<double>(resamples + 1) + 1e-9);
  return std::min(allowed, resamples);
}

// What a statistic must exceed for a p-value of at most `alpha`. A view must be sorted already; any
// other sample is reordered.
template <class T>
double upper_quantile(Span<T> sample, double alpha) {
  const Index allowed = allowed_exceedances(sample.size(), alpha);
  if (allowed == 0) return HUGE_VAL;
  T* const wanted = sample.end() - allowed;
  if constexpr (!std::is_const_v<T>) std::nth_element(sample.begin(), wanted, sample.end());
  return *wanted;
}

struct Calibration {
  double pvalue = 1;
  Values null_distribution;  // Incomplete after an early stop.
};

}  // namespace breakstat
