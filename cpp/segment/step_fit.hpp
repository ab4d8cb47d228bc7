// A step function and a model of the noise around it, which are improved in turn.
#pragma once

#include <optional>

#include "model/model.hpp"
#include "statistic/multiscale.hpp"

namespace breakstat {

class StepFit final : public Model {
 public:
  // Without `orders` the noise is taken to be independent.
  StepFit(View<double> x, const Indices& changes, std::optional<OrderRange> orders);

  bool independent() const { return !orders_; }
  const Indices& changes() const { return changes_; }
  View<double> series() const { return x_; }
  View<double> residuals() const override { return residuals_; }
  const YuleWalker<double>& model() const { return model_; }
  const ContrastScorer<double>& scorer() const { return scorer_; }
  Index choose_order() const override { return static_cast<Index>(model_.order()); }

  // Each change against its two whole segments.
  Values scores() const;

  // The next four edit the changes, and leave the noise model as it is until `refit`.

  void add(const Indices& changes);

  // Removes the weakest change while its score is at most `threshold`, and more than `keep` remain.
  void prune(double threshold, Index keep = 0);

  // Adds the best split of each segment whose score exceeds `threshold`.
  void split(double threshold);

  // Moves each change to its best place between its neighbours.
  void refine();

  void refit();

 private:
  Contrast contrast_of(Index j) const;
  double strength(const Contrast& contrast) const;

  View<double> x_;
  Indices changes_;
  std::optional<OrderRange> orders_;
  Values residuals_;
  YuleWalker<double> model_;
  ContrastScorer<double> scorer_;
};

// The least-squares split of x[from ... to), given the running sums of x. It leaves a segment on
// both sides, or is `fallback` where there is no room for that.
Index best_split(View<double> sums, Index from, Index to, Index fallback);

}  // namespace breakstat
