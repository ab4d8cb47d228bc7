// A log-linear model for the mean of counts or rates, by quasi-likelihood (Wedderburn 1974).
#pragma once

#include "estimate/effect.hpp"
#include "intervention/design.hpp"

namespace breakstat {

// Whether the logarithm of the mean would differ much from the mean of the logarithms: x has zeros,
// or its values are small multiples of one unit.
bool are_counts(View<double> x);

// A count is a rate times its exposure. With the mean m, its variance is in proportion to
// m (1 + `overdispersion` m). The unit of both makes the mean count and the mean exposure 1.
class RateFit {
 public:
  // The rates are not negative, and not all 0. Without `exposures` they are counts themselves.
  RateFit(const InterventionModel& model, View<double> rates, View<double> exposures);

  // What turns the exponential of a fit into a rate.
  double unit() const { return unit_; }

  // A stretch whose mean vanishes has an infinite logarithm, and so is given half a count.
  const Vector& coefficients() const { return best_.coefficients; }
  // What takes it back from the stretches without any count.
  const Vector& to_actual() const { return to_actual_; }
  Index empty_rows() const { return empty_rows_; }  // In those stretches.
  // The coefficients of the linear model near this fit, as far as that model can be trusted.
  Vector step_towards(const Vector& linear) const;

  // Near the fit, the model is linear once each row is multiplied by this root of its weight. Its
  // noise is then Pearson's residuals.
  Values roots() const;
  Values residuals() const;

  // Whether the variance is within two standard errors of Poisson's.
  bool looks_poisson() const;
  // What the variance of those residuals is at least, however well the fit meets a few counts.
  double least_dispersion() const;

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
  // The logarithm of the counts that these coefficients expect in all, over those that there are.
  double surplus(const Vector& coefficients) const;
  double choose_overdispersion() const;
  void adopt_overdispersion(double chosen);
  Values means_without_effects(Index first_effect, double half);
  void fill_vanishing_stretches(const InterventionModel& model);
  // Of a mean, where a variance is taken from it.
  double floor() const { return 1e-3 * std::min(least_, 1.0); }

  Regressors columns_;
  Values exposures_;
  Values counts_;
  double unit_;
  double least_ = HUGE_VAL;  // Of the counts that are not 0.
  double grain_;             // One count: the smallest move, unless that least is smaller.
  double overdispersion_ = 0;
  Index empty_rows_ = 0;
  Vector to_actual_;
  Point best_;
};

}  // namespace breakstat
