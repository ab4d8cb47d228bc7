// Variances from the two windows around a location: Muhsal (2013), (5.11), (5.12), and Remarks 5.2
// and 6.19.
#pragma once

#include <numeric>

#include "noise/autocovariance.hpp"
#include "noise/quantile.hpp"
#include "statistic/mosum_variance.hpp"
#include "statistic/moving_sum.hpp"

namespace breakstat {

template <class T>
class LocalVariance {
 public:
  LocalVariance(const MosumVariance& options, Index bandwidth)
      : side_(options.side),
        width_(bandwidth),
        may_be_negative_(options.may_be_negative),
        lag_weights_(options.lag_weights) {}

  void estimate(View<T> x) {
    resize_interruptibly(plain_, x.size());
    sums_.resize(width_);
    for_each_run_of_windows(x.size(), width_, [&](Index first, Index end, Index boundary) {
      fill_variances(x, first, end, boundary);
      if (!lag_weights_.empty()) fill_long_run(x, first, end, x[boundary - 1]);
    });
    if (may_be_negative_) {
      least_ = from_lanes<T>([&](Index lane) { return typical_ratio(x.size(), lane); });
    }
  }

  // Returns use(at), where at(k) is the variance for k = G ... n - G.
  template <class Use>
  T with_estimates(const Use& use) const {
    if (side_ == Side::kBoth && lag_weights_.empty()) {  // The usual case, free of branches.
      return use([plain = plain_.data(), width = width_](Index k) {
        return larger(0.5 * (plain[k - width] + plain[k]), T(kVarianceFloor));
      });
    }
    return use([this](Index k) {
      const T variance = larger(combine(plain_, k), T(kVarianceFloor));
      if (lag_weights_.empty()) return variance;
      return larger(larger(combine(long_run_, k), variance * least_), T(kVarianceFloor));
    });
  }

 private:
  // An estimate that may be negative, such as the flat-top one, scatters so widely that somewhere
  // it comes close to 0, and there the statistic explodes. So, unlike in the thesis, its ratio to
  // the plain variance may not fall below the ratio that is typical of the series.
  double typical_ratio(Index n, Index lane) const {
    constexpr Index kLooksPerWindow = 4;  // Nearer windows tell little more.
    Values ratios;
    for (Index s = 0; s + width_ <= n; s += divide_up(width_, kLooksPerWindow)) {
      ratios.push_back(lane_of(long_run_[s], lane) /
                       larger(lane_of(plain_[s], lane), kVarianceFloor));
    }
    // Centring a window takes this share from the estimate.
    const auto width = static_cast<double>(width_);
    const double lost =
        (1 + 2 * std::accumulate(lag_weights_.begin(), lag_weights_.end(), 0.0)) / width;
    return larger(median(std::move(ratios)) / larger(1 - lost, 0.5),
                  1 / square(std::log(2 * width)));
  }

  T combine(const std::vector<T>& windows, Index k) const {
    const T left = windows[k - width_];
    const T right = windows[k];
    if (side_ == Side::kBoth) return 0.5 * (left + right);
    if (side_ == Side::kMin) return smaller(left, right);
    if (side_ == Side::kMax) return larger(left, right);
    return side_ == Side::kLeft ? left : right;
  }

  // Leaves in sums_ the mean of each window, measured from the shared value.
  void fill_variances(View<T> x, Index first, Index end, Index boundary) {
    const T anchor = x[boundary - 1];
    const double share = 1 / static_cast<double>(width_);
    const Span<T> sums = sums_;
    const Span<T> plain = plain_;
    const Index width = width_;
    T sum(0.0);
    T squares(0.0);
    const auto add = [&](T value) {
      sum += value - anchor;
      squares = mul_add(value - anchor, value - anchor, squares);
    };
    for (Index s = boundary - 1; s >= first; --s) {
      add(x[s]);
      sums[s - first] = sum;
      plain[s] = squares;
    }
    sum = squares = T(0.0);
    for (Index s = first; s < end; ++s) {
      add(x[s + width - 1]);
      const T centre = sums[s - first] = (sums[s - first] + sum) * share;
      plain[s] = (plain[s] + squares) * share - square(centre);
    }
  }

  void fill_long_run(View<T> x, Index first, Index end, T anchor) {
    long_run_.resize(x.size());
    const Index lags = length_of(lag_weights_);
    const auto width = static_cast<double>(width_);
    const auto y = [&](Index t) { return x[t] - anchor; };
    // The weighted products of value t with up to `count` of its neighbours in one direction.
    const auto products = [&](Index t, Index direction, Index count) {
      if (t % 4096 == 0) poll_interrupt();
      return y(t) * sum_over(0, std::min(count, lags),
                             [&](Index h) { return lag_weights_[h] * y(t + direction * (h + 1)); });
    };
    T lagged = sum_over(first, first + width_, [&](Index t) { return products(t, -1, t - first); });
    for (Index s = first; s < end; ++s) {
      const Index last = s + width_ - 1;
      if (s > first) lagged += products(last, -1, lags) - products(s - 1, 1, lags);
      // Centring: at lag h, the first h and the last h values enter one product and not two.
      const T centre = sums_[s - first];
      T edges(0.0);
      T centred = lagged;
      for (Index h = 1; h <= lags; ++h) {
        edges += y(s + h - 1) + y(last - h + 1);
        centred +=
            lag_weights_[h - 1] * centre * (edges - centre * (width + static_cast<double>(h)));
      }
      long_run_[s] = plain_[s] + centred * (2 / width);
    }
  }

  Side side_;
  Index width_;
  bool may_be_negative_;
  Values lag_weights_;
  T least_{0.0};  // Of the ratio of the long-run variance to the plain one.
  std::vector<T> plain_;
  std::vector<T> long_run_;
  std::vector<T> sums_;
};

}  // namespace breakstat
