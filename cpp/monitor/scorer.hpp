// From one residual after another to a bounded score. Without a change the scores are about
// independent, and their mean stays the same.
#pragma once

#include "change/noise_scores.hpp"
#include "monitor/baseline.hpp"

namespace breakstat {

template <class T>
class Scorer {
 public:
  Scorer(const Norm<T>& norm, bool of_variance)
      : precision_(1.0 / norm.deviation), of_variance_(of_variance) {
    for (const T& coefficient : norm.autoregression) lags_.push_back({coefficient, T(0.0), T(0.0)});
  }

  // `slack` widens the bound on a score of the level.
  T operator()(T residual, double slack = 0) {
    const T scale = sqrt(larger(local_scale_, T(1.0)));
    const T error = innovation(residual * precision_, scale);
    return of_variance_ ? score_spread(error) : score_level(error, scale, slack);
  }

 private:
  static constexpr double kWild = 4;  // Deviations.

  struct Lag {
    T coefficient;
    T value;
    T cleaned;  // The same, but a wild value is replaced by its prediction.
  };

  static T clip(T value, T bound) { return smaller(larger(value, -bound), bound); }

  // A wild value may be a shock that the series carries on, or a glitch that it forgets. Either
  // would make several innovations wild under the wrong guess, so the better guess counts.
  T innovation(T value, T scale) {
    T carried(0.0);
    T forgotten(0.0);
    for (const Lag& lag : lags_) {
      carried = mul_add(lag.coefficient, lag.value, carried);
      forgotten = mul_add(lag.coefficient, lag.cleaned, forgotten);
    }
    const T error =
        value - choose(abs(value - carried) < abs(value - forgotten), carried, forgotten);
    T cleaned = choose(abs(error) > kWild * scale, forgotten, value);
    for (Lag& lag : lags_) {
      std::swap(lag.value, value);
      std::swap(lag.cleaned, cleaned);
    }
    return error;
  }

  // A burst of volatility is turned down. It is measured by the moves, which a jump hardly touches.
  T score_level(T error, T scale, double slack) {
    constexpr double kLargestScore = 2.25;  // Less delays an alarm, and more lets bursts raise one.
    constexpr double kLargestMove = 3;
    constexpr double kMemory = 12;
    const T tamed = clip(error, kLargestMove * scale);
    constexpr double kLoudest = 1e100;  // It stays finite for any values.
    local_scale_ = smaller(
        local_scale_ + (0.5 * square(tamed - last_) - local_scale_) * (1 / kMemory), T(kLoudest));
    last_ = tamed;
    return clip(error / scale, T(kLargestScore + slack));
  }

  // Around a level that follows the innovations, so that a small move of the mean does not count.
  T score_spread(T error) {
    constexpr double kMemory = 16;
    const T distance = clip(error - level_, T(kWild));
    level_ += distance * (1 / kMemory);
    return spread_score(distance);
  }

  std::vector<Lag> lags_;
  T precision_;
  bool of_variance_;
  T local_scale_{1.0};
  T last_{0.0};
  T level_{0.0};
};

}  // namespace breakstat
