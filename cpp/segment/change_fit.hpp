// Changes and a model of the noise around them, which are improved in turn. The search works on any
// such fit.
#pragma once

#include <optional>

#include "model/model.hpp"
#include "statistic/multiscale.hpp"

namespace breakstat {

// Changes that were chosen because they fit take some of the noise with them, so that it looks
// tamer than it is. This makes up for that.
struct Doubt {
  // The levels that the noise model is corrected for, as in `YuleWalker::fit`.
  double levels = 0;
  double levels_per_change = 0;
  // Where the noise is louder than this, its loudness counts twice against a change, as far as the
  // change's segments are short.
  double loudness = HUGE_VAL;
  double levels_per_slow_column = 0;  // Of the background.
};

// Beyond this length, the search for the best place of a change does not try every location.
constexpr Index kLongStretch = 4096;

// Follows the gains of the locations in a stretch, for the first best one that leaves two segments.
struct BestPlace {
  Index from;
  Index to;
  Index at;
  Index shortest = kShortestSegment;
  double gain = 0;

  void consider(Index k, double other) {
    constexpr double kTied = 1e-12;
    if (std::min(k - from, to - k) < shortest || other * (1 - kTied) <= gain) return;
    gain = other;
    at = k;
  }
};

class ChangeFit : public Model {
 public:
  View<Index> changes() const final { return changes_; }
  const Indices& locations() const { return changes_; }
  View<double> residuals() const final { return residuals_; }
  const Background& background() const { return *background_; }
  Index n() const { return x_.size(); }

  // The series without its background.
  View<double> series() const { return background_->empty() ? x_ : View<double>(adjusted_); }

  // The share of the values that is left to tell the noise, once the background and this many
  // further coefficients are fitted.
  double freedom(Index coefficients = 0) const {
    constexpr double kLeast = 0.1;
    return larger(
        1 - static_cast<double>(background_->size() + coefficients) / static_cast<double>(n()),
        kLeast);
  }

  // Whether the noise is taken to be so.
  virtual bool independent() const = 0;

  Contrast contrast_of(Index j) const;

  // Each change against its two whole segments.
  Values scores() const;

  // The best place for a change between `from` and `to`, or `fallback` where there is no room.
  virtual Index best_place(Index from, Index to, Index fallback) const = 0;

  // The next six edit the changes, and leave the rest as it is until `refit`.
  void assign(const Indices& changes);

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

  // Only the background, and not the noise.
  void refit_background();

  // Takes these changes in place of its own, and refits.
  void start_from(const Indices& changes);

  // From now on the changes have to overcome this. It refits.
  void doubt(const Doubt& doubt);

  struct Evidence {
    double
        size;  // In standard deviations of the noise there. It is -infinity without any difference.
    double loudness;
  };

  virtual Evidence weigh(const Contrast& contrast) const = 0;

 protected:
  // `x` is standardised.
  ChangeFit(View<double> x, const Background& background, Index shortest)
      : x_(x), background_(&background), shortest_(shortest) {}

  virtual bool has_background() const { return !background_->empty(); }
  virtual void move_changes();
  virtual void fit_background() = 0;
  virtual void fit_noise() = 0;

  // Centring short segments leaves a slight negative correlation at every lag, which a long model
  // would add up. So the order is held to what the length of a segment supports.
  OrderRange supported(OrderRange orders) const;

  // What the noise is corrected for, where each change brings this many coefficients.
  double hidden_levels(Index coefficients) const;

  View<double> x_;
  const Background* background_;
  Index shortest_;
  Indices changes_;
  Values adjusted_;
  Values residuals_;
  Doubt doubt_;

 private:
  void remove_weakest(double threshold, Index keep, bool penalised);
  double strength(const Contrast& contrast) const;

  // Changes for which that work has been done, and would give the same again.
  std::optional<Indices> background_fitted_;
  std::optional<Indices> noise_fitted_;
  std::optional<Indices> refined_;
};

}  // namespace breakstat
