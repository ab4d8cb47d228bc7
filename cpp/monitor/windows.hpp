// The evidence that the latest scores have moved: the best of windows of 4, 6, 8, 12, ... scores.
#pragma once

#include "monitor/baseline.hpp"
#include "runtime/lanes.hpp"

namespace breakstat {

constexpr Index kNarrowestWindow = 4;

template <class T>
class Windows {
 public:
  explicit Windows(const WatchRule& rule) : direction_(rule.direction) {
    // A wide window changes slowly, and is looked at only every eighth or twelfth of its width.
    for (Index base = kNarrowestWindow; base <= rule.horizon; base *= 2) {
      for (const Index width : {base, base + base / 2}) {
        if (width > rule.horizon) break;
        const double chances = static_cast<double>(rule.horizon) / static_cast<double>(width);
        windows_.push_back({width, std::max<Index>(base / 8, 1), sqrt(2 * log(chances))});
      }
    }
  }

  // Forgets all scores.
  void start(const Norm<T>& norm) {
    mean_ = norm.score_mean;
    variance_ = square(norm.score_deviation);
    clustering_ = norm.clustering;
    long_run_ = variance_ * (1.0 + clustering_ * (2 * kFading / (1 - kFading)));
    sums_.assign(1, T(0.0));
    highest_ = T(-windows_[0].penalty);
    for (Window& window : windows_) {
      window.variance = variance_of_sum(window.width);
      window.evidence = highest_;
    }
  }

  void reserve(Index more) { reserve_more(sums_, more); }

  // `leverage` is that of the forecast.
  void add(T score, double leverage) {
    const Index count = length_of(sums_);
    const T total = sums_.back() + (score - mean_);
    sums_.push_back(total);
    for (Window& window : windows_) {
      if (count < window.width || !window.is_due(count)) break;
      const T excess = directed(total - sums_[count - window.width]);
      const T variance = mul_add(long_run_, T(leverage * square(static_cast<double>(window.width))),
                                 window.variance);
      // Of a resample, only the highest evidence matters.
      if (!kIsData<T> &&
          !any(square(excess) >= square(larger(highest_ + window.penalty, T(0.0))) * variance))
        continue;
      window.evidence = excess / sqrt(variance) - window.penalty;
      highest_ = larger(highest_, window.evidence);
    }
  }

  T highest() const { return highest_; }
  T evidence() const { return leader().evidence; }

  // For the data: how many of the latest scores have most likely moved, and whether upwards.
  std::pair<Index, bool> latest_change(double leverage) const {
    const Index count = length_of(sums_) - 1;
    std::pair best{Index{1}, direction_ != Direction::kDown};
    double largest = 0;
    constexpr Index kLeastReach = 250;
    const Index reach = std::min(std::max(3 * leader().width, kLeastReach), count);
    for (Index width = 1; width <= reach; ++width) {
      const double sum = sums_[count] - sums_[count - width];
      const auto length = static_cast<double>(width);
      // The change is taken as given here, so bursts get no allowance.
      const double size = directed(sum) / sqrt(length + leverage * square(length));
      if (size <= largest * (1 + 1e-9)) continue;
      largest = size;
      best = {width, sum > 0};
    }
    return best;
  }

 private:
  static constexpr double kFading = 0.95;  // Of the correlation of the scores, from lag to lag.

  struct Window {
    Index width;
    Index stride;  // A power of two.
    double penalty;
    T variance{0.0};
    T evidence{0.0};

    bool is_due(Index count) const {
      return (static_cast<std::size_t>(count) & static_cast<std::size_t>(stride - 1)) == 0;
    }
  };

  const Window& leader() const {
    return *std::max_element(
        windows_.begin(), windows_.end(),
        [](const Window& a, const Window& b) { return a.evidence < b.evidence; });
  }

  T directed(T sum) const {
    if (direction_ == Direction::kBoth) return abs(sum);
    return larger(direction_ == Direction::kUp ? sum : -sum, T(0.0));
  }

  T variance_of_sum(Index width) const {
    const auto count = static_cast<double>(width);
    const double pairs =
        kFading / (1 - kFading) * (count - (1 - std::pow(kFading, count)) / (1 - kFading));
    return variance_ * (count + clustering_ * (2 * pairs));
  }

  Direction direction_;
  std::vector<Window> windows_;
  std::vector<T> sums_;
  T mean_{0.0};
  T variance_{1.0};
  T clustering_{0.0};
  T long_run_{1.0};
  T highest_{0.0};
};

}  // namespace breakstat
