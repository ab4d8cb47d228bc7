// A step function and a model of the noise around it, which are improved in turn.
#pragma once

#include <optional>

#include "model/model.hpp"
#include "statistic/multiscale.hpp"

namespace breakstat {

// Steps that were chosen because they fit take some of the noise with them, so that it looks tamer
// than it is. This makes up for that.
struct Doubt {
  // The levels that the noise model is corrected for, as in `YuleWalker::fit`.
  double levels = 0;
  double levels_per_change = 0;
  // Where the noise is louder than this, its loudness counts twice against a change, as far as the
  // change's segments are short.
  double loudness = HUGE_VAL;
};

class StepFit final : public Model {
 public:
  // Without `orders` the noise is taken to be independent.
  StepFit(View<double> x, const Indices& changes, std::optional<OrderRange> orders);

  bool independent() const { return !orders_; }
  View<Index> changes() const override { return changes_; }
  const Indices& locations() const { return changes_; }
  View<double> series() const { return x_; }
  View<double> residuals() const override { return residuals_; }
  const YuleWalker<double>& model() const { return model_; }
  const ContrastScorer<double>& scorer() const { return scorer_; }
  Index choose_order() const override { return static_cast<Index>(model_.order()); }

  // Each change against its two whole segments.
  Values scores() const;

  // The next five edit the changes, and leave the noise model as it is until `refit`.

  void add(const Indices& changes);

  // Removes the weakest change while its score is at most `threshold`, and more than `keep` remain.
  void prune(double threshold, Index keep = 0);

  // The same for its size in standard deviations, which is the score without the penalty.
  void prune_by_size(double threshold);

  // Adds the best split of each segment whose score exceeds `threshold`.
  void split(double threshold);

  // Moves each change to its best place between its neighbours.
  void refine();

  void refit();

  // From now on the changes have to overcome this. It refits.
  void doubt(const Doubt& doubt);

 private:
  void remove_weakest(double threshold, Index keep, bool penalised);
  Contrast contrast_of(Index j) const;
  double strength(const Contrast& contrast) const;

  View<double> x_;
  Indices changes_;
  Doubt doubt_;
  std::optional<OrderRange> orders_;
  Values residuals_;
  YuleWalker<double> model_;
  ContrastScorer<double> scorer_;
};

// The least-squares split of x[from ... to), given the running sums of x. It leaves a segment on
// both sides, or is `fallback` where there is no room for that.
Index best_split(View<double> sums, Index from, Index to, Index fallback);

}  // namespace breakstat
