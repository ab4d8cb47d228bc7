// Moving sums at many bandwidths, on one scale.
#pragma once

#include "noise/loudness.hpp"
#include "noise/model_covariance.hpp"
#include "statistic/contrast.hpp"
#include "statistic/studentiser.hpp"

namespace breakstat {

// Narrow windows have more chances to be large, which this evens out (Dümbgen and Spokoiny 2001).
inline double scale_penalty(Index n, const Contrast& contrast) {
  const double bandwidth = 2 * static_cast<double>(contrast.left() * contrast.right()) /
                           static_cast<double>(contrast.to - contrast.from);
  return sqrt(2 * std::log(static_cast<double>(n) / bandwidth));
}

constexpr double kLowestScore = -10;  // No penalty is as large.

// The contrasts that are scanned: each bandwidth G at every third of G, which keeps their number
// below 3 n, and near the ends with a shorter outer window.
class ScanGrid {
 public:
  ScanGrid(Index n, Indices bandwidths) : n_(n), bandwidths_(std::move(bandwidths)) {
    for (const Index width : bandwidths_) {
      for (Index outer = width / 2; outer >= shortest_outer(width); outer /= 2) {
        for (const Contrast& contrast : at_ends(width, outer)) ends_.push_back(contrast);
      }
    }
  }

  // Up to n / 2, each 1.5 times the last.
  static Indices default_bandwidths(Index n) {
    constexpr Index kNarrowest = 5;  // Means of fewer values follow the tails of the noise.
    Indices widths;
    for (Index width = std::clamp<Index>(n / 4, kShortestSegment, kNarrowest); 2 * width <= n;
         width += width / 2) {
      widths.push_back(width);
    }
    return widths;
  }

  static Index stride(Index width) { return std::max<Index>(width / 3, 1); }

  // A change still nearer to an end is seen as well at a narrower bandwidth.
  static Index shortest_outer(Index width) { return std::max(kShortestSegment, width / 8); }

  std::array<Contrast, 2> at_ends(Index width, Index outer) const {
    return {{{0, outer, outer + width}, {n_ - outer - width, n_ - outer, n_}}};
  }

  Index n() const { return n_; }
  const Indices& bandwidths() const { return bandwidths_; }
  const std::vector<Contrast>& ends() const { return ends_; }

 private:
  Index n_;
  Indices bandwidths_;
  std::vector<Contrast> ends_;
};

// Gives any contrast of one series its score: its size in standard deviations, less the penalty.
template <class T>
class ContrastScorer {
 public:
  // For independent noise of this variance.
  void prepare(View<T> x, T variance) {
    replace_series(x);
    spread_.set_independent(larger(variance, T(kVarianceFloor)));
    loudness_.clear();
  }

  // For noise that follows the model, which was fitted to `residuals`. Where their innovations are
  // larger than usual, as in a burst of volatility, a contrast is scaled down by as much.
  void prepare(View<T> x, View<T> residuals, const YuleWalker<T>& model) {
    spread_.set(model, x.size());
    resize_interruptibly(sums_, x.size() + 1);
    sums_[0] = T(0.0);
    for_each_innovation<true>(residuals, model.coefficients(),
                              [x, sums = sums_.data(), energies = loudness_.start(x.size()),
                               sum = T(0.0), energy = T(0.0)](Index t, T innovation) mutable {
                                sums[t + 1] = sum += x[t];
                                energies[t + 1] = energy += square(innovation);
                              });
    loudness_.finish();
  }

  // Keeps the noise as it is.
  void replace_series(View<T> x) {
    resize_interruptibly(sums_, x.size() + 1);
    T sum = sums_[0] = T(0.0);
    for (Index t = 0; t < x.size(); ++t) sums_[t + 1] = sum += x[t];
  }

  Index n() const { return length_of(sums_) - 1; }
  View<T> sums() const { return sums_; }
  T deviation(const Contrast& contrast) const {
    return sqrt(spread_.of_mean_difference(contrast.left(), contrast.right()));
  }

  // Differences within the rounding of the running sums count as none.
  T jump(const Contrast& contrast) const {
    const T before =
        (sums_[contrast.at] - sums_[contrast.from]) / static_cast<double>(contrast.left());
    const T after =
        (sums_[contrast.to] - sums_[contrast.at]) / static_cast<double>(contrast.right());
    return larger(abs(after - before) - 0x1p-52 * static_cast<double>(n()), T(0.0));
  }

  const Loudness<T>& loudness() const { return loudness_; }

  T score(const Contrast& contrast, T deviation, double penalty) const {
    return jump(contrast) /
               (deviation * sqrt(loudness_.across(contrast.from, contrast.at, contrast.to))) -
           penalty;
  }

  T score(const Contrast& contrast) const {
    return score(contrast, deviation(contrast), scale_penalty(n(), contrast));
  }

  // The largest score on the grid.
  T scan(const ScanGrid& grid) {
    T best(-HUGE_VAL);
    for (const Contrast& contrast : grid.ends()) best = larger(best, score(contrast));
    sweeps_.clear();
    for (const Index width : grid.bandwidths()) {
      const Contrast first{0, width, 2 * width};
      sweeps_.push_back({width, width, deviation(first), scale_penalty(n(), first)});
    }
    constexpr Index kTile = 2048;  // All bandwidths pass over a stretch while it is in the cache.
    for (Index end = kTile; end < n() + kTile; end += kTile) {
      if (end % kLongSeries == 0) poll_interrupt();
      for (auto sweep = sweeps_.rbegin(); sweep != sweeps_.rend(); ++sweep) {
        best = advance(*sweep, end, best);
      }
    }
    return best;
  }

 private:
  struct Sweep {
    Index width;
    Index next;
    T deviation;
    double penalty;
  };

  // Only a contrast that could beat the best so far is scored.
  T advance(Sweep& sweep, Index end, T best) const {
    const Index width = sweep.width;
    const Index stride = ScanGrid::stride(width);
    const T* const sums = sums_.data();
    const T unit = sweep.deviation * static_cast<double>(width);
    T bar = (best + sweep.penalty) * unit;
    Index k = sweep.next;
    for (end = std::min(end, n() - width + 1); k < end; k += stride) {
      if (__builtin_expect(
              any(abs((sums[k + width] - sums[k]) - (sums[k] - sums[k - width])) > bar), 0)) {
        best = larger(best, score({k - width, k, k + width}, sweep.deviation, sweep.penalty));
        bar = (best + sweep.penalty) * unit;
      }
    }
    sweep.next = k;
    return best;
  }

  std::vector<T> sums_;
  Loudness<T> loudness_;
  SumVariance<T> spread_;
  std::vector<Sweep> sweeps_;
};

// The largest score on the grid. Without an autoregression, the noise is taken to be independent.
template <class T>
class Multiscale {
 public:
  Multiscale(const ScanGrid& grid, const Studentiser& studentiser, double /*tolerance*/)
      : grid_(&grid), studentiser_(studentiser), model_(studentiser.orders, grid.n()) {}

  // The path lies between the points of the grid too, so it is left to `scan_path`.
  T operator()(Series<T> x, Values* /*path*/ = nullptr) {
    if (studentiser_.kind == Studentiser::Kind::kFitted) {
      scorer_.prepare(x, fit_noise(model_, x, studentiser_), model_);
    } else {
      scorer_.prepare(x, difference_variance<T>(x));
    }
    return scorer_.scan(*grid_);
  }

  static double unit() { return 1; }

  // For the series that was read last.
  const ContrastScorer<T>& scorer() const { return scorer_; }

 private:
  const ScanGrid* grid_;
  Studentiser studentiser_;
  YuleWalker<T> model_;
  ContrastScorer<T> scorer_;
};

}  // namespace breakstat
