// Chow statistics in windows of many widths, on the scale of `Multiscale`. They read the
// innovations, so a change has to last in order to count.
#pragma once

#include "noise/whitening.hpp"
#include "statistic/multiscale.hpp"

namespace breakstat {

// A gain in variances as a size in standard deviations. Each regressor gains some by chance.
constexpr double kChancePerRegressor = 2;

template <class T>
T size_of_gain(T gain, Index regressors) {
  return sqrt(larger(gain - kChancePerRegressor * static_cast<double>(regressors), T(0.0)));
}

// The windows, and what all resamples share of them. Each resample is whitened by a fit of its own;
// the regressors stay as the data's filter leaves them.
class RegressionWindows {
 public:
  // `regressors` are whitened already, and `innovations` are those of the data around their
  // changes.
  RegressionWindows(const ScanGrid& grid, const Regressors& regressors, View<double> filter,
                    View<double> innovations);

  const std::vector<Contrast>& contrasts() const { return contrasts_; }
  View<double> penalties() const { return penalties_; }
  Indices bandwidths() const { return bandwidths_; }
  Index regressor_count() const { return length_of(regressors_); }

 private:
  template <class T>
  friend class RegressionScan;

  template <int kColumns>
  void measure();

  const Regressors& regressors_;
  View<double> filter_;
  View<double> innovations_;
  Indices bandwidths_;
  std::vector<Contrast> contrasts_;
  Values penalties_;
  // For the left, the right and the whole of each contrast: 1 / its length, the means of the
  // regressors, and the inverse of their products.
  Values terms_;
};

template <class T>
class RegressionScan {
 public:
  RegressionScan(const RegressionWindows& windows, const Studentiser& /*studentiser*/,
                 double /*tolerance*/)
      : windows_(&windows), centred_(windows.regressor_count()) {}

  // In place of a path, the data get the score of each contrast.
  T operator()(Series<T> x, Values* scores = nullptr) {
    Values copy;
    const Span<T> innovations = writable(x, copy);
    if constexpr (kIsData<T>) {
      whiten(innovations, windows_->filter_);
      energies_.measure(windows_->innovations_);
    } else {
      subtract_mean(x);
      whiten_each(x, windows_->filter_.size(), sums_);
      energies_.measure(x);
    }
    const Index count = windows_->regressor_count();
    if (count == 1) return scan(innovations, std::integral_constant<Index, 1>(), scores);
    return scan(innovations, count, scores);
  }

  static double unit() { return 1; }

 private:
  // Row t holds the sums up to t of the innovations, and of their products with each regressor.
  template <class Count>
  void accumulate(View<T> innovations, Count count) {
    const Index n = innovations.size();
    resize_interruptibly(sums_, (n + 1) * (count + 1));
    for (Index j = 0; j <= count; ++j) {
      poll_interrupt_after(n);
      const double* const regressor = j == 0 ? nullptr : windows_->regressors_[j - 1].data();
      T sum = sums_[j] = T(0.0);
      for (Index t = 0; t < n; ++t) {
        sums_[(t + 1) * (count + 1) + j] = sum +=
            j == 0 ? innovations[t] : innovations[t] * regressor[t];
      }
    }
  }

  // What a regression explains in a window, whose terms it steps over.
  template <class Count>
  T explained(Index from, Index to, Count count, const double*& terms) {
    const T* const first = &sums_[from * (count + 1)];
    const T* const last = &sums_[to * (count + 1)];
    const T sum = last[0] - first[0];
    T total = square(sum) * *terms++;
    for (Index j = 0; j < count; ++j)
      centred_[j] = mul_add(sum, T(-*terms++), last[j + 1] - first[j + 1]);
    for (Index i = 0; i < count; ++i) {
      for (Index j = 0; j <= i; ++j) total = mul_add(centred_[i] * centred_[j], T(*terms++), total);
    }
    return total;
  }

  template <class Count>
  T scan(View<T> innovations, Count count, Values* scores) {
    accumulate(innovations, count);
    const auto loudness = energies_.loudness();
    const T precision = 1.0 / larger(loudness.usual, T(kExactFit));
    const double* terms = windows_->terms_.data();
    const Index per_poll = divide_up(kLongSeries, count * count);
    T best(-HUGE_VAL);
    for (Index i = 0; i < length_of(windows_->contrasts_); ++i) {
      if (i % per_poll == per_poll - 1) poll_interrupt();
      const auto [from, at, to] = windows_->contrasts_[i];
      T gain = explained(from, at, count, terms);
      gain += explained(at, to, count, terms);
      gain = (gain - explained(from, to, count, terms)) * precision;
      // Of a resample, only a contrast that could beat the best so far is scored.
      const double penalty = windows_->penalties_[i];
      if (!kIsData<T> && !any(gain >= square(larger(best + penalty, T(0.0))))) continue;
      const T score = size_of_gain(gain / loudness.across(from, at, to), count) - penalty;
      if constexpr (kIsData<T>) scores->push_back(score);
      best = larger(best, score);
    }
    return best;
  }

  const RegressionWindows* windows_;
  Energies<T> energies_;
  std::vector<T> sums_;
  std::vector<T> centred_;
};

}  // namespace breakstat
