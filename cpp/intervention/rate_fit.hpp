// A log-linear model for the mean of counts or rates, by quasi-likelihood (Wedderburn 1974).
#pragma once

#include "estimate/effect.hpp"
#include "runtime/matrix.hpp"
#include "runtime/span.hpp"

namespace breakstat {

// Whether the logarithm of the mean would differ much from the mean of the logarithms: x has zeros,
// or its values are small multiples of one unit.
bool are_counts(View<double> x);

// A count is a rate times its exposure. With the mean m, its variance is in proportion to
// m (1 + `overdispersion` m). The unit of both makes the mean count and the mean exposure 1.
class RateFit {
 public:
  // The rates are not negative, and not all 0. Without `exposures` they are counts themselves. The
  // `changes` part the stretches that have a level of their own.
  RateFit(Regressors columns, View<double> rates, View<double> exposures, View<Index> changes);

  // What turns the exponential of a fit into a rate.
  double unit() const { return unit_; }

  // A stretch without any count has an infinite logarithm, and so is given half a count.
  const Vector& coefficients() const { return best_.coefficients; }
  // What those would be without it, less what they are.
  const Vector& to_actual() const { return to_actual_; }

  // Near the fit, the model is linear once each row is multiplied by this root of its weight. Its
  // noise is then Pearson's residuals.
  Values roots() const;
  Values residuals() const;

  // Whether the variance is within two standard errors of Poisson's. The smallest move is a count.
  bool looks_poisson() const;

  // How much the deviance rises if the coefficients from this column on are moved so far.
  double rise_at(Index column, const Vector& moves) const;
  // How far a coefficient can fall, and rise, before the deviance has risen so much.
  Bounds reach_of(Index column, double rise, double guess) const;

 private:
  struct Point {
    Vector coefficients;
    Values means;
    double deviance = 0;  // Up to a constant.
    Vector score{};       // Only at an optimum.
  };

  Point evaluate(Vector coefficients) const;
  // Holds the coefficients of these columns as they are.
  Point optimise(Vector start, Index from = 0, Index to = 0) const;
  double choose_overdispersion() const;
  bool fill_empty_stretches(View<Index> changes);
  // Of a mean, where a variance is taken from it.
  double floor() const { return 1e-3 * std::min(least_, 1.0); }

  Regressors columns_;
  Values exposures_;
  Values counts_;
  double unit_;
  double least_ = HUGE_VAL;  // Of the counts that are not 0.
  double overdispersion_ = 0;
  Vector to_actual_;
  Point best_;
};

}  // namespace breakstat
