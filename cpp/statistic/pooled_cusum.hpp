// The CUSUM statistic of channels that change together.
#pragma once

#include "statistic/cusum.hpp"
#include "statistic/pooling.hpp"

namespace breakstat {

constexpr double kUsualCusumSize = 2.8;

struct PooledCusumDesign {
  const CusumDesign& cusum;  // For the maximum.
  std::vector<Studentisers> channels;
  Pooling pooling;
};

template <class T>
class PooledCusum {
 public:
  PooledCusum(const PooledCusumDesign& design, const Studentiser& /*studentiser*/, double tolerance)
      : weights_(design.cusum.weights), n_(weights_.size() - 1), pooling_(design.pooling) {
    for (const Studentisers& own : design.channels)
      channels_.emplace_back(design.cusum, own.of<T>(), tolerance);
    for (Index k = 1; k < n_; ++k) {
      const double deviation = sqrt(static_cast<double>(k * (n_ - k)));
      widest_ = larger(widest_, weights_[k] * deviation / static_cast<double>(n_));
    }
  }

  T operator()(const SeriesStream<T>& x, Values* path = nullptr) {
    squares_.assign(n_, T(0.0));
    if constexpr (kIsData<T>) *path = undefined_path(n_);
    T largest(-HUGE_VAL);
    for (Index c = 0; c < length_of(channels_); ++c) {
      if (c * n_ % kLongSeries < n_) poll_interrupt();
      largest = larger(largest, add_channel(c, reader_(x, c, n_), path));
    }
    T most(0.0);
    for (Index k = 1; k < n_; ++k) {
      const T squares = squares_[k] * square(weights_[k]);
      most = larger(most, squares);
      if constexpr (kIsData<T>) {
        if (weights_[k] > 0) (*path)[k] = pooling_.of_both(squares, (*path)[k]);
      }
    }
    return pooling_.of_both(most, largest);
  }

  static double unit() { return 1; }

  // For the data, once they have been read: how far a channel rises at this location, in standard
  // deviations.
  double size_at(View<double> channel_values, Index channel, Index location) const {
    double found = 0;
    channels_[channel].for_each_sum(channel_values, [&](Index k, double sum) {
      if (k == location) found = -sum;
    });
    const double spread = static_cast<double>(location * (n_ - location)) / static_cast<double>(n_);
    return found / sqrt(spread * variance(channel));
  }

  T variance(Index channel) const { return channels_[channel].moments().variance; }

 private:
  // Returns the channel's best evidence, and raises the data's path to its evidence.
  T add_channel(Index channel, View<T> x, Values* path) {
    Cusum<T>& cusum = channels_[channel];
    Values own;
    const T raw = larger(cusum(x, &own) / widest_, T(1e-6));
    // A persistent channel has an uncertain variance, and its chance peaks would drown the others.
    // So each is brought a part of the way from Student's scale to the normal one. All the way
    // would cost the others power.
    constexpr double kFreedomPerValue = 3;
    const T freedom = larger(cusum.effective_length() * kFreedomPerValue, T(1.0));
    const T size = sqrt(freedom * log(1.0 + square(raw) / freedom) + square(raw) * 1e-3);
    const T factor = size / (raw * widest_);
    const T scale = square(factor) / (cusum.moments().variance * static_cast<double>(n_));
    cusum.for_each_sum(x, [scale, squares = squares_.data()](Index k, T sum) {
      squares[k] = mul_add(sum * scale, sum, squares[k]);
    });
    if constexpr (kIsData<T>) {
      for (Index k = 1; k < n_; ++k)
        (*path)[k] = std::fmax((*path)[k], pooling_.of_one(channel, own[k] * factor));
    }
    return pooling_.of_one(channel, size);
  }

  View<double> weights_;
  Index n_;
  Pooling pooling_;
  double widest_ = 0;  // The largest standard deviation of the path.
  std::vector<Cusum<T>> channels_;
  ChannelReader<T> reader_;
  std::vector<T> squares_;
};

}  // namespace breakstat
