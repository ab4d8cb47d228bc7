// The largest score on a grid of contrasts, from the running totals of a series.
#pragma once

#include "noise/loudness.hpp"
#include "noise/model_covariance.hpp"
#include "statistic/scan_grid.hpp"

namespace breakstat {

// sum(k) is the sum of the first k values.
template <class Read>
struct Totals {
  using T = std::invoke_result_t<Read, Index>;

  Read sum;
  Loudness<Read> loudness;
  Index n;

  // Differences within the rounding of the running sums count as none.
  T jump(const Contrast& contrast) const {
    const auto left = static_cast<double>(contrast.left());
    const auto right = static_cast<double>(contrast.right());
    const T difference = (sum(contrast.to) - sum(contrast.at)) * left -
                         (sum(contrast.at) - sum(contrast.from)) * right;
    return larger(abs(difference) * (1 / (left * right)) - 0x1p-52 * static_cast<double>(n),
                  T(0.0));
  }

  // The size in standard deviations, less the penalty. Where the innovations are larger than usual,
  // as in a burst of volatility, it is scaled down by as much.
  T score(const Contrast& contrast, T deviation, double penalty) const {
    return jump(contrast) /
               (deviation * sqrt(loudness.across(contrast.from, contrast.at, contrast.to))) -
           penalty;
  }
};

// The contrasts of one bandwidth.
template <class T>
struct Sweep {
  Index width;
  T deviation;
  double penalty;

  Sweep(Index bandwidth, Index n, const SumVariance<T>& spread)
      : width(bandwidth),
        deviation(sqrt(spread.of_mean_difference(width, width))),
        penalty(scale_penalty(n, {0, width, 2 * width})) {}

  template <class Read>
  auto score(const Totals<Read>& totals, Index k) const {
    return totals.score({k - width, k, k + width}, deviation, penalty);
  }

  // This takes a tenth of the time. No contrast scores more than s unless it exceeds bar(s).
  template <class Read>
  auto difference(const Totals<Read>& totals, Index k) const {
    return abs(mul_add(totals.sum(k), -2.0, totals.sum(k + width) + totals.sum(k - width)));
  }

  template <class Score>
  Score bar(Score score) const {
    return (score + penalty) * (deviation * static_cast<double>(width));
  }
};

// Scores the grid piece by piece, as the totals become known.
template <class T>
class GridScan {
 public:
  void start(const ScanGrid& grid, const SumVariance<T>& spread) {
    grid_ = &grid;
    spread_ = &spread;
    best_ = T(-HUGE_VAL);
    sweeps_.clear();
    // The wide ones come first, as they soon set a high bar.
    for (auto width = grid.bandwidths().rbegin(); width != grid.bandwidths().rend(); ++width)
      sweeps_.emplace_back(Sweep<T>(*width, grid.n(), spread), *width);
  }

  // Takes the contrasts that end after `from` and not after `to`, at the bandwidths that are
  // chosen.
  template <class Read, class IsChosen>
  void advance(const Totals<Read>& totals, Index from, Index to, const IsChosen& is_chosen) {
    // All bandwidths pass over a stretch while it is in the cache.
    const Index tile = std::is_same_v<Read, InRow<T>> ? kTileRows<T> : kLongSeries;
    for (Index end = from + tile; end < to + tile; end += tile) {
      if ((end - from) % kLongSeries == 0) poll_interrupt();
      for (auto& [sweep, next] : sweeps_) {
        if (is_chosen(sweep.width))
          next = sweep_on(totals, sweep, next, std::min(end, to) - sweep.width);
      }
    }
    for (const Contrast& contrast : grid_->ends()) {
      if (contrast.to <= from || contrast.to > to ||
          !is_chosen(std::max(contrast.left(), contrast.right())))
        continue;
      const T deviation = sqrt(spread_->of_mean_difference(contrast.left(), contrast.right()));
      best_ = larger(best_, totals.score(contrast, deviation, scale_penalty(grid_->n(), contrast)));
    }
  }

  T best() const { return best_; }

 private:
  // Returns the first location after `last`.
  template <class Read>
  Index sweep_on(const Totals<Read> totals, const Sweep<T> sweep, Index k, Index last) {
    const Index stride = ScanGrid::stride(sweep.width);
    T bar = sweep.bar(best_);
    const auto difference = [&](Index ahead) {
      return sweep.difference(totals, k + ahead * stride);
    };
    while (k <= last) {
      while (k + 3 * stride <= last && !any(larger(larger(difference(0), difference(1)),
                                                   larger(difference(2), difference(3))) > bar))
        k += 4 * stride;
      for (const Index end = std::min(k + 3 * stride, last); k <= end; k += stride) {
        if (!any(difference(0) > bar)) continue;
        best_ = larger(best_, sweep.score(totals, k));
        bar = sweep.bar(best_);
      }
    }
    return k;
  }

  const ScanGrid* grid_ = nullptr;
  const SumVariance<T>* spread_ = nullptr;
  std::vector<std::pair<Sweep<T>, Index>> sweeps_;  // Each with its next location.
  T best_;
};

}  // namespace breakstat
