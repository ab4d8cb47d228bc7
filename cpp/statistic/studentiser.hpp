// The variance that a statistic of the mean is divided by, found anew in each resample.
#pragma once

#include <variant>

#include "noise/autoregression.hpp"
#include "noise/long_run_variance.hpp"
#include "noise/steps.hpp"
#include "resample/method.hpp"

namespace breakstat {

template <class T>
struct Moments {
  T centre;
  T variance;
};

// The mean, and the variance of the block sums over the block length (Kirch 2007). The last block
// may be short.
template <class T>
Moments<T> block_moments(View<T> x, Index length) {
  const auto n = static_cast<double>(x.size());
  T total(0.0);
  T squares(0.0);
  Index t = 0;

  for (; length == 1 && t + 4 <= x.size(); t += 4) {
    total += (x[t] + x[t + 1]) + (x[t + 2] + x[t + 3]);
    squares +=
        mul_add(x[t], x[t], square(x[t + 1])) + mul_add(x[t + 2], x[t + 2], square(x[t + 3]));
  }
  for (; t + length <= x.size(); t += length) {
    T even(0.0);
    T odd(0.0);
    Index j = 0;
    for (; j + 2 <= length; j += 2) {
      even += x[t + j];
      odd += x[t + j + 1];
    }
    if (j < length) even += x[t + j];
    total += even + odd;
    squares = mul_add(even + odd, even + odd, squares);
  }
  const T rest = sum_over(t, x.size(), [x](Index i) { return x[i]; });
  const T centre = (total + rest) / n;
  const T block_mean = centre * static_cast<double>(length);
  const T spread = squares - block_mean * (2.0 * total - centre * static_cast<double>(t)) +
                   square(rest - centre * static_cast<double>(x.size() - t));
  // The difference of squares leaves rounding error where all block sums are equal.
  return {centre, larger(spread / n, mul_add(squares, T(1e-12 / n), T(kVarianceFloor)))};
}

// Each studentiser has moments(x), which leaves the resample alone, and variance(x, moments), which
// comes after the statistic and may overwrite the resample.

// For resamples whose variance, and perhaps whose mean of 0, is known beforehand.
struct KnownVariance {
  double value = 1;
  bool centred = false;

  Moments<Lanes> moments(View<Lanes> x) const { return {centred ? Lanes(0.0) : mean(x), value}; }
  static Lanes variance(Span<Lanes> /*x*/, const Moments<Lanes>& found) { return found.variance; }
};

// The variance of block sums, times a correction. Blocks of 1 give the sample variance.
struct BlockVariance {
  Index length = 1;
  double correction = 1;

  Moments<Lanes> moments(View<Lanes> x) const { return block_moments(x, length); }
  Lanes variance(Span<Lanes> /*x*/, const Moments<Lanes>& found) const {
    return found.variance * correction;
  }
};

// A long-run variance from the residuals around the resample's own estimated change.
class SplitVariance {
 public:
  SplitVariance(Estimator estimator, OrderRange orders, Index n, double tolerance)
      : estimator_(estimator), model_(orders, n), tolerance_(tolerance) {}

  static Moments<Lanes> moments(View<Lanes> x) { return {mean(x), 0.0}; }

  Lanes variance(Span<Lanes> x, const Moments<Lanes>& found) {
    return around(x, found.centre, split(x, found.centre));
  }

  Split<Lanes> split(View<Lanes> x, Lanes centre) const {
    return find_split(x, centre, tolerance_);
  }

  const YuleWalker<Lanes>& model() const { return model_; }

  Lanes around(Span<Lanes> x, Lanes centre, const Split<Lanes>& split) {
    remove_split(x, centre, split);
    if (estimator_ == Estimator::kAutoregression) {
      model_.fit(x);
      return larger(model_.long_run_variance(), Lanes(kVarianceFloor));
    }
    return from_lanes([&](Index lane) {
      const std::array changes{static_cast<Index>(lane_of(split.location, lane))};
      const double estimate = long_run_variance(extract_lane<Lanes>(x, lane), changes, estimator_);
      return larger(estimate, kVarianceFloor);
    });
  }

 private:
  Estimator estimator_;
  YuleWalker<Lanes> model_;
  double tolerance_;
};

using Studentiser = std::variant<KnownVariance, BlockVariance, SplitVariance>;

// For standardised data and a method that resamples single values or blocks: their variance as the
// method sees it, and the studentiser that finds the same in a resample. `correction` turns the
// divisor n of the sample variance into another.
inline std::pair<double, Studentiser> natural_variance(const Method& method, View<double> x,
                                                       double correction) {
  if (method.is(Scheme::kPermutation)) return {correction, KnownVariance{correction, true}};
  if (method.is(Scheme::kBootstrap)) return {correction, BlockVariance{1, correction}};
  const double variance = block_moments(x, method.length).variance;
  if (method.is(Scheme::kBlock)) return {variance, BlockVariance{method.length, 1}};
  return {variance, KnownVariance{variance, true}};
}

// The long-run variance of the noise that a method makes from these residuals.
inline double resampled_variance(const Method& method, View<double> residuals) {
  if (method.is(Scheme::kSieve)) return fit_burg(residuals, method.order).long_run_variance();
  return block_moments(residuals, method.uses_blocks() ? method.length : 1).variance;
}

}  // namespace breakstat
