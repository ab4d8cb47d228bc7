// The scan at many bandwidths for channels that change together, and for uneven sample sizes. For
// one channel with even ones it is `Multiscale`.
#pragma once

#include "statistic/contrast_scorer.hpp"
#include "statistic/pooling.hpp"
#include "statistic/scan_grid.hpp"
#include "statistic/studentiser.hpp"

namespace breakstat {

constexpr double kUsualScanSize = 4;

// The contrasts of a grid, and what all resamples share of them.
struct PooledWindows {
  // Contrasts first ... end - 1, which are alike.
  struct Row {
    Index first;
    Index end;
    double penalty;
  };

  // The sizes of each channel are those of its studentisers' background.
  PooledWindows(const ScanGrid& grid, std::vector<Studentisers> studentisers, const Pooling& rule);

  Index n;
  std::vector<Studentisers> channels;
  Pooling pooling;
  std::vector<Contrast> contrasts;
  std::vector<Row> rows;
  std::vector<std::vector<SideFactors>> factors;  // For each channel. Empty for even sizes.
};

template <class T>
class PooledScan {
 public:
  PooledScan(const PooledWindows& windows, const Studentiser& /*studentiser*/, double /*tolerance*/)
      : windows_(&windows) {}

  // In place of a path, the data get the score of each contrast.
  T operator()(const Reel<T>& x, Values* scores = nullptr) {
    const PooledWindows& windows = *windows_;
    best_ = T(kLowestScore - windows.pooling.handicap(0));
    squares_.assign(windows.pooling.is_single() ? 0 : windows.contrasts.size(), T(0.0));
    all_energies_.clear();
    if constexpr (kIsData<T>) scores->assign(windows.contrasts.size(), best_);
    for (Index c = 0; c < length_of(windows.channels); ++c) {
      if (c * windows.n % kLongSeries < windows.n) poll_interrupt();
      measure(reader_(x, c, windows.n), windows.channels[c].of<T>());
      if (!squares_.empty()) all_energies_.pool(energies_.loudness());
      for (const auto& row : windows.rows) {
        const Contrast& shape = windows.contrasts[row.first];
        const std::array<T, 2> even{1.0 / static_cast<double>(shape.left()),
                                    1.0 / static_cast<double>(shape.right())};
        const View<SideFactors> own = windows.factors[c];
        const double price = row.penalty + windows.pooling.handicap(c);
        own.empty() ? add_row(
                          row, price, [even](Index /*i*/) { return even; }, scores)
                    : add_row(row, price, [own](Index i) { return own[i]; }, scores);
      }
    }
    if (!squares_.empty()) add_sums_of_squares(scores);
    return best_;
  }

  static double unit() { return 1; }

 private:
  // The running sums of one channel, and its noise.
  void measure(View<T> x, const Studentiser& studentiser) {
    T centre(0.0);
    resize_interruptibly(sums_, x.size() + 1);
    if (studentiser.kind == Studentiser::Kind::kFitted) {
      YuleWalker<T> model(studentiser.orders, x.size());
      centre = fit_noise(model, Reel<T>(x), studentiser);
      spread_.set(model, x.size());
      if constexpr (kIsData<T>) {
        energies_.measure(studentiser.model->residuals(), model.coefficients());
      } else {
        const Span<T> centred = Span<T>(sums_).first(x.size());
        centring_at(centre)(0, x, centred);
        energies_.measure(View<T>(centred), model.coefficients());
      }
    } else {
      spread_.set_independent(larger(difference_variance(x), T(kVarianceFloor)));
    }
    T sum = sums_[0] = T(0.0);
    if (const View<double> roots = studentiser.background->sizes().roots(); roots.empty()) {
      for (Index t = 0; t < x.size(); ++t) sums_[t + 1] = sum += x[t] - centre;
    } else {
      for (Index t = 0; t < x.size(); ++t) sums_[t + 1] = sum += x[t] * roots[t];
    }
  }

  template <class FactorsOf>
  void add_row(const PooledWindows::Row& row, double price, const FactorsOf& factors_of,
               Values* scores) {
    const Contrast* const contrasts = windows_->contrasts.data();
    const T* const sums = sums_.data();
    T* const squares = squares_.empty() ? nullptr : squares_.data();
    const T precision =
        1.0 / spread_.of_mean_difference(contrasts[row.first].left(), contrasts[row.first].right());
    const auto bar_to_beat = [&] {
      return choose(best_ + price > T(0.0), square(best_ + price), T(-1.0));
    };
    T bar = bar_to_beat();
    for (Index i = row.first; i < row.end; ++i) {
      const auto [from, at, to] = contrasts[i];
      const auto [left, right] = factors_of(i);
      const T jump = (sums[to] - sums[at]) * T(right) - (sums[at] - sums[from]) * T(left);
      const T gain = square(jump) * precision;
      if (squares != nullptr) squares[i] += gain;
      // Of a resample, only a contrast that could beat the best so far is scored.
      if (!kIsData<T> && !any(gain > bar)) continue;
      const T score = sqrt(gain / energies_.loudness().across(from, at, to)) - price;
      if constexpr (kIsData<T>) (*scores)[i] = larger((*scores)[i], score);
      best_ = larger(best_, score);
      bar = bar_to_beat();
    }
  }

  // Their loudness is that of all channels together.
  void add_sums_of_squares(Values* scores) {
    const auto loudness = all_energies_.loudness();
    for (const auto& row : windows_->rows) {
      poll_interrupt_after(row.end - row.first);
      const auto score = [&](T squares) { return windows_->pooling.of_sum(squares) - row.penalty; };
      T most(0.0);
      for (Index i = row.first; i < row.end; ++i) {
        if (!kIsData<T> && !any(squares_[i] > most)) continue;
        const auto [from, at, to] = windows_->contrasts[i];
        const T squares = squares_[i] / loudness.across(from, at, to);
        if constexpr (kIsData<T>) (*scores)[i] = larger((*scores)[i], score(squares));
        most = larger(most, squares);
      }
      best_ = larger(best_, score(most));
    }
  }

  const PooledWindows* windows_;
  ChannelReader<T> reader_;
  std::vector<T> sums_;
  SumVariance<T> spread_;
  Energies<T> energies_;
  Energies<T> all_energies_;
  std::vector<T> squares_;  // For each contrast, summed over the channels.
  T best_{0.0};
};

}  // namespace breakstat
