// Moving sums at many bandwidths and in one or more channels, on one scale. Each channel is taken
// to be independent noise, whose variance comes from its moves.
#pragma once

#include "noise/autocovariance.hpp"
#include "statistic/pooling.hpp"
#include "statistic/scan_grid.hpp"
#include "statistic/studentiser.hpp"

namespace breakstat {

struct MultiscaleDesign {
  const ScanGrid& grid;
  Pooling pooling;
};

template <class T>
class Multiscale {
 public:
  Multiscale(const MultiscaleDesign& design, const Studentiser& /*studentiser*/,
             double /*tolerance*/)
      : design_(&design) {}

  // The largest score on the grid.
  T operator()(const SeriesStream<T>& x, Values* /*path*/ = nullptr) {
    const auto& [grid, pooling] = *design_;
    squares_.assign(pooling.is_single() ? 0 : grid.size(), T(0.0));
    T best(kLowestScore);
    for (Index c = 0; c < pooling.channels(); ++c) {
      const T precision = sum_up(reader_(x, c, grid.n()));
      T* squares = squares_.data();
      for (const ScanGrid::Row& row : grid.rows()) {
        poll_interrupt_after(row.count);
        T most(0.0);
        if (pooling.is_single()) {
          sweep(row, [&](T contrast) { most = larger(most, abs(contrast)); });
        } else {
          sweep(row, [&](T contrast) {
            most = larger(most, abs(contrast));
            *squares = mul_add(contrast * precision, contrast, *squares);
            ++squares;
          });
        }
        best = larger(best, most * sqrt(precision) - T(row.penalty + pooling.handicap(c)));
      }
    }
    return larger(best, of_all_together());
  }

  // The part of the last that comes from the sum over several channels.
  T of_all_together() const {
    T best(kLowestScore);
    if (squares_.empty()) return best;
    auto squares = squares_.begin();
    for (const ScanGrid::Row& row : design_->grid.rows()) {
      T most(0.0);
      for (Index i = 0; i < row.count; ++i) most = larger(most, *squares++);
      best = larger(best, design_->pooling.of_sum(most) - T(row.penalty));
    }
    return best;
  }

  static double unit() { return 1; }

 private:
  // Returns the precision of a value.
  T sum_up(View<T> x) {
    resize_interruptibly(sums_, x.size() + 1);
    T sum = sums_[0] = T(0.0);
    for (Index t = 0; t < x.size(); ++t) sums_[t + 1] = sum += x[t];
    return T(1.0) / larger(difference_variance(x), T(kVarianceFloor));
  }

  // Calls visit(difference of the means, scaled to the variance of a value) for each contrast.
  template <class Visit>
  void sweep(const ScanGrid::Row& row, const Visit& visit) const {
    const auto [from, at, to] = row.first;
    const auto left = static_cast<double>(at - from);
    const auto right = static_cast<double>(to - at);
    const double scale = sqrt(left * right / (left + right));
    const T before(scale / left);
    const T after(scale / right);
    const T* sums = sums_.data();
    for (Index i = 0; i < row.count; ++i, sums += row.stride)
      visit(mul_add(sums[to] - sums[at], after, (sums[from] - sums[at]) * before));
  }

  const MultiscaleDesign* design_;
  ChannelReader<T> reader_;
  std::vector<T> sums_;
  std::vector<T> squares_;  // For each contrast, summed over the channels.
};

}  // namespace breakstat
