// The scan of a group of resamples as they pass by. Narrow contrasts need only the latest running
// totals, and wide ones only those at a few marks. So the work stays in the cache at any length.
#pragma once

#include "statistic/grid_scan.hpp"

namespace breakstat {

// The locations at which the contrasts of wide bandwidths begin, part and end.
struct Marks {
  Indices locations;
  std::vector<std::int32_t> numbers;  // For each location that is a mark, which one.

  Marks(const ScanGrid& grid, Index narrow) {
    if (grid.bandwidths().back() <= narrow) return;
    resize_interruptibly(numbers, grid.n() + 1);
    const auto mark = [&](const Contrast& contrast) {
      if (std::max(contrast.left(), contrast.right()) <= narrow) return;
      numbers[contrast.from] = numbers[contrast.at] = numbers[contrast.to] = 1;
    };
    for (const Contrast& contrast : grid.ends()) mark(contrast);
    for (const Index width : grid.bandwidths()) {
      poll_interrupt_after(grid.n());
      for (Index k = width; width > narrow && k + width <= grid.n(); k += ScanGrid::stride(width))
        mark({k - width, k, k + width});
    }
    for (Index k = 0; k <= grid.n(); ++k) {
      if (numbers[k] == 0) continue;
      numbers[k] = static_cast<std::int32_t>(locations.size());
      locations.push_back(k);
    }
  }
};

template <class T>
class PassingScan {
 public:
  explicit PassingScan(const ScanGrid& grid)
      : grid_(&grid),
        narrow_(grid.n() <= kKept + kAdvance ? grid.n() : kNarrow),
        marks_(grid, narrow_) {}

  // For independent noise of this variance.
  T operator()(const Reel<T>& x, T variance) {
    spread_.set_independent(larger(variance, T(kVarianceFloor)));
    is_even_ = true;
    return read(x, T(0.0), {});
  }

  // For noise that follows the model, which was fitted to x around this centre.
  T operator()(const Reel<T>& x, T centre, YuleWalker<T>& model) {
    spread_.set(model, x.size());
    is_even_ = false;
    usual_ = larger(model.mean_squared_innovation(x.size()), T(kVarianceFloor));
    return read(x, centre, model.coefficients());
  }

 private:
  static constexpr Index kNarrow = 250;  // The wider default bandwidths mark a location in twenty.
  static constexpr Index kKept = 2 * kNarrow + kSurroundings;
  static constexpr Index kAdvance = 1536;

  struct AtMarks {
    const T* totals;
    const std::int32_t* numbers;

    T operator()(Index k) const { return totals[numbers[k]]; }
  };

  // The running totals of one quantity.
  struct Ledger {
    std::vector<T> latest;  // They start again from 0 as they slide, which keeps their digits.
    std::vector<T> marked;
    T earlier;

    void reset(Index rows, Index marks) {
      latest.resize(rows);
      resize_interruptibly(marked, marks);
      latest[0] = earlier = T(0.0);
    }

    void slide(Index by) {
      const T origin = latest[by];
      for (Index t = 0; t <= kKept; ++t) latest[t] = latest[by + t] - origin;
      earlier += origin;
    }

    void mark(Index number, Index row) { marked[number] = earlier + latest[row]; }
  };

  T read(const Reel<T>& x, T centre, View<T> coefficients) {
    const Index n = x.size();
    const Index capacity = std::min(n, kKept + kAdvance);
    sums_.reset(capacity + 1, length_of(marks_.locations));
    energies_.reset(capacity + 1, length_of(marks_.locations));
    centred_.reset(coefficients.size());
    scan_.start(*grid_, spread_);
    origin_ = scored_ = marked_ = 0;
    x.play(
        [&](Index from, View<T> rows) {
          if (from + rows.size() - origin_ > capacity) slide(from);
          add(from - origin_, rows, centre, coefficients);
        },
        kTileRows<T>);
    use_latest(n, n);
    if (narrow_ < n) {
      const auto at_marks = [&](const Ledger& ledger) {
        return AtMarks{ledger.marked.data(), marks_.numbers.data()};
      };
      scan_.advance(totals(at_marks), 0, n, [&](Index width) { return width > narrow_; });
    }
    return scan_.best();
  }

  void add(Index row, View<T> values, T centre, View<T> coefficients) {
    T* const centred = centred_.advance(values.size()).data();
    T* const sums = &sums_.latest[row + 1];
    T* const energies = &energies_.latest[row + 1];
    const auto run = [=](auto order, const auto& weights) {
      T sum = sums[-1];
      T energy = energies[-1];
      for (Index t = 0; t < values.size(); ++t) {
        T innovation = centred[t] = values[t] - centre;
        sums[t] = sum += innovation;
        for (Index j = order; j > 0; --j)
          innovation = xsimd::fnma(weights[j - 1], centred[t - j], innovation);
        energies[t] = energy = mul_add(innovation, innovation, energy);
      }
    };
    constexpr Index kOrderInRegisters = 6;
    if (coefficients.empty() || coefficients.size() > kOrderInRegisters)
      return run(coefficients.size(), coefficients);
    with_constant<kOrderInRegisters>(coefficients.size(), [&](auto order) {
      std::array<T, order> weights;
      std::copy_n(coefficients.begin(), Index{order}, weights.begin());
      run(order, weights);
    });
  }

  // Scores the narrow contrasts that end by `to`, and notes the marks up to `known`.
  void use_latest(Index to, Index known) {
    const auto in_row = [&](const Ledger& ledger) {
      return InRow<T>{ledger.latest.data(), origin_};
    };
    scan_.advance(totals(in_row), std::exchange(scored_, to), to,
                  [&](Index width) { return width <= narrow_; });
    for (const Indices& marks = marks_.locations;
         marked_ < length_of(marks) && marks[marked_] <= known; ++marked_) {
      sums_.mark(marked_, marks[marked_] - origin_);
      energies_.mark(marked_, marks[marked_] - origin_);
    }
  }

  void slide(Index known) {
    use_latest(known - kSurroundings, known);
    sums_.slide(known - kKept - origin_);
    energies_.slide(known - kKept - origin_);
    origin_ = known - kKept;
  }

  template <class Reader>
  auto totals(const Reader& reader) const {
    auto energy = reader(energies_);
    if (is_even_) energy.totals = nullptr;
    return Totals<decltype(energy)>{reader(sums_), {energy, usual_, grid_->n()}, grid_->n()};
  }

  const ScanGrid* grid_;
  Index narrow_;
  Marks marks_;
  SumVariance<T> spread_;
  bool is_even_ = true;
  T usual_{1.0};
  Window<T> centred_;
  Ledger sums_{};
  Ledger energies_{};
  Index origin_ = 0;  // The location of the first of the latest totals.
  Index scored_ = 0;
  Index marked_ = 0;
  GridScan<T> scan_{};
};

}  // namespace breakstat
