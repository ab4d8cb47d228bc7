// The fit of a step function.
#pragma once

#include <optional>

#include "segment/change_fit.hpp"

namespace breakstat {

class StepFit final : public ChangeFit {
 public:
  // Without `orders` the noise is taken to be independent.
  StepFit(View<double> x, const Indices& changes, std::optional<OrderRange> orders,
          const Background& background = kNoBackground);

  const YuleWalker<double>& model() const { return model_; }
  const ContrastScorer& scorer() const { return scorer_; }

  bool independent() const override { return !orders_; }
  Index choose_order() const override { return static_cast<Index>(model_.order()); }
  Index best_place(Index from, Index to, Index fallback) const override;
  Evidence weigh(const Contrast& contrast) const override;

  // The mean after a contrast's location less that before it, scaled as by `side_factors`.
  double rise(const Contrast& contrast) const;
  // The variance of a mean of many values there, times their number.
  double long_run_variance() const;

 private:
  void sum_up(View<double> series);
  void move_changes() override;
  void fit_background() override;
  void fit_noise() override;

  std::optional<OrderRange> orders_;
  Products products_;  // Of the background's fit.
  YuleWalker<double> model_;
  ContrastScorer scorer_;
};

// Calls visit(k, fall in the sum of squares) for a step in x[from ... to) at each k from `first` to
// `last`. sum(k) is the sum of
// the values before k, times the roots of their sizes, and is asked for in turn.
template <class Sum, class T, class Visit>
void for_each_split(const Sizes& sizes, Index from, Index to, Index first, Index last, T total,
                    Sum sum, const Visit& visit) {
  const double whole = sizes.worth(from, to);
  for (Index k = first; k <= last; ++k) {
    const double left = sizes.worth(from, k);
    visit(k, square(sum(k) - total * (left / whole)) * (whole / (left * sizes.worth(k, to))));
  }
}

// The least-squares split of x[from ... to), given the running sums of x. It leaves a segment on
// both sides, or is `fallback` where there is no room for that. `roughly` only samples a long
// stretch, and searches around the best sample.
Index best_split(View<double> sums, Index from, Index to, Index fallback, bool roughly = false);

}  // namespace breakstat
