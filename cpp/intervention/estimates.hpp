// What an interrupted time series estimates, with confidence intervals and in the unit of the data.
#pragma once

#include "estimate/confidence.hpp"
#include "intervention/interrupted.hpp"

namespace breakstat {

// For each row of the input.
struct InterventionCourses {
  Values fitted;
  Values seasonal;
  Values counterfactual;
  std::vector<Bounds> counterfactual_bounds;
};

class InterventionEstimates {
 public:
  // `cutoffs` are those of the statistic of each reported coefficient alone. With `non_negative`,
  // the fit stops at 0.
  InterventionEstimates(const Interrupted& found, View<double> cutoffs,
                        const Confidence& confidence, bool non_negative);

  Effect effect(Index j) const;
  // What intervention j adds to the earlier ones, summed over the rows that it touches.
  Estimate total(Index j) const;
  // Before the first intervention. For logarithms, as a share of the level.
  Estimate slope() const;
  // That of a column, times the factor.
  Estimate coefficient(Index column, double factor) const;
  InterventionCourses courses() const;

 private:
  // That of the statistic, and those that give both ends of an interval.
  using Cutoffs = Estimate;

  Cutoffs cutoffs_of(Index column) const { return cutoffs_[found_.reported(column)]; }
  Vector row(Index t, Index passed) const;
  void average_season();
  double fit_at(const Vector& row) const;
  Measured measure(const Vector& weights, double cutoff, double shift = 0) const;
  Estimate estimate(const Vector& weights, Bounds cutoffs, double factor = 1) const;
  Sides compare(const Vector& before, const Vector& after, Cutoffs cutoffs, double Bounds::* end,
                double shift = 0) const;
  Bounds bound_total_of_logarithms(Index j, Cutoffs cutoffs) const;

  const Interrupted& found_;
  const InterventionModel& model_;
  Regressors columns_;  // At every row of the input.
  const Confidence& confidence_;
  double unit_;
  double least_;  // Of the fit.
  std::vector<Cutoffs> cutoffs_;
  // What the season adds to the logarithm of the mean of rates: this row, and this constant.
  Vector mean_season_;
  double season_excess_ = 0;
};

}  // namespace breakstat
