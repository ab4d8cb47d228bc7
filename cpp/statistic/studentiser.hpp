// The variance that a statistic is divided by.
#pragma once

#include "model/steps.hpp"
#include "noise/long_run_variance.hpp"
#include "noise/yule_walker.hpp"
#include "statistic/statistic.hpp"

namespace breakstat {

// What a null model tells a statistic about the noise of the series that it reads.
struct Studentiser {
  enum class Kind : std::uint8_t {
    kKnown,   // Its variance is `value`.
    kBlocks,  // It is that of the sums of blocks, times `value`. Blocks of 1 give the sample
              // variance.
    kFitted,  // It comes from `estimator`, on the residuals.
  };

  Kind kind = Kind::kKnown;
  double value = 1;
  bool centred = false;  // Whether the mean is known to be 0.
  Index block_length = 1;
  Estimator estimator = Estimator::kAutoregression;
  OrderRange orders{};
  // The data's fit, whose changes are taken out before a variance is fitted. A resample has none.
  const Model* model = nullptr;
  const Background* background = &kNoBackground;  // What is fitted together with a step.

  static Studentiser known(double variance, bool centred) {
    return {Kind::kKnown, variance, centred};
  }
  static Studentiser blocks(Index length, double factor) {
    return {Kind::kBlocks, factor, false, length};
  }
  static Studentiser fitted(Estimator estimator, OrderRange orders, const Background& background,
                            const Model* model = nullptr) {
    return {Kind::kFitted, 1, false, 1, estimator, orders, model, &background};
  }
};

struct Studentisers {
  Studentiser data;
  Studentiser resamples;

  template <class T>
  const Studentiser& of() const {
    return kIsData<T> ? data : resamples;
  }
};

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

// The mean, and the variance unless it has to be fitted. What is drawn in blocks is stored whole.
template <class T>
Moments<T> moments_of(const SeriesStream<T>& x, const Studentiser& studentiser) {
  if (studentiser.kind != Studentiser::Kind::kBlocks) {
    return {studentiser.centred ? T(0.0) : x.mean(), studentiser.value};
  }
  const auto [centre, variance] = block_moments(x.stored(), studentiser.block_length);
  return {centre, variance * studentiser.value};
}

// For a statistic of many changes: fits the autoregression, and returns the mean of the noise.
//
// The search for the data's changes is too slow to repeat in each resample. So it is wary enough to
// find next to nothing in noise; docs/evidence/segment.md has the level that results.
template <class T>
T fit_noise(YuleWalker<T>& noise, const SeriesStream<T>& x, const Studentiser& studentiser) {
  if constexpr (kIsData<T>) {
    const Model& model = *studentiser.model;
    noise.fit(model.residuals(), static_cast<double>(model.changes().size()));
    return 0;
  } else {
    const T centre = x.mean();
    noise.fit(x, centring_at(centre));
    return centre;
  }
}

// The long-run variance of the residuals around a series' own step, or around the data's changes if
// their model has several.
template <class T>
class VarianceAroundStep {
 public:
  VarianceAroundStep(const Studentiser& studentiser, Index n)
      : estimator_(studentiser.estimator),
        fit_(studentiser.model),
        background_(studentiser.background),
        model_(studentiser.orders, n) {}

  T operator()(const SeriesStream<T>& x, T centre, const Split<T>& split) {
    if constexpr (kIsData<T>) {
      if (fit_->changes().size() > 1) return around_all_changes();
    }
    const SplitRemover<T> remove_split(x.size(), centre, split, *background_);
    if (estimator_ == Estimator::kAutoregression) {
      model_.fit(x, remove_split);
      return larger(model_.long_run_variance(), T(kVarianceFloor));
    }
    std::array<double, kWidth<T>> estimates;
    for (Index lane = 0; lane < kWidth<T>; ++lane) {
      const std::array changes{static_cast<Index>(lane_of(split.location, lane))};
      estimates[lane] = long_run_variance(residuals_of(x, remove_split, lane), changes, estimator_);
    }
    return from_lanes<T>([&](Index lane) { return larger(estimates[lane], kVarianceFloor); });
  }

  const YuleWalker<T>& model() const { return model_; }

 private:
  static Values residuals_of(const SeriesStream<T>& x, const SplitRemover<T>& remove_split,
                             Index lane) {
    Values residuals = zeros(x.size());
    std::vector<T> tile(std::min(x.size(), kTileRows<T>));
    x.read(
        [&](Index from, View<T> rows) {
          remove_split(from, rows, tile);
          for (Index t = 0; t < rows.size(); ++t) residuals[from + t] = lane_of(tile[t], lane);
        },
        kTileRows<T>);
    return residuals;
  }

  double around_all_changes() {
    model_.fit(fit_->residuals());
    const bool is_model = estimator_ == Estimator::kAutoregression;
    return larger(is_model ? model_.long_run_variance()
                           : long_run_variance(fit_->residuals(), fit_->changes(), estimator_),
                  kVarianceFloor);
  }

  Estimator estimator_;
  const Model* fit_;
  const Background* background_;
  YuleWalker<T> model_;
};

}  // namespace breakstat
