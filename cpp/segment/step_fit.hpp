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

 private:
  void move_changes() override;
  void fit_background() override;
  void fit_noise() override;
  Evidence weigh(const Contrast& contrast) const override;

  std::optional<OrderRange> orders_;
  Products products_;  // Of the background's fit.
  YuleWalker<double> model_;
  ContrastScorer scorer_;
};

// The least-squares split of x[from ... to), given the running sums of x. It leaves a segment on
// both sides, or is `fallback` where there is no room for that. `roughly` only samples a long
// stretch, and searches around the best sample.
Index best_split(View<double> sums, Index from, Index to, Index fallback, bool roughly = false);

}  // namespace breakstat
