// The regression of an interrupted time series (Box and Tiao 1975).
#pragma once

#include "prepare/covariates.hpp"
#include "runtime/matrix.hpp"

namespace breakstat {

struct Interventions {
  Indices rows;  // Of the input: the first after each,
  Indices ends;  // and the first that its effect no longer touches.
  bool jump = true;
  bool slope = false;

  Index effects_of_each() const { return (jump ? 1 : 0) + (slope ? 1 : 0); }
  Index effects() const { return length_of(rows) * effects_of_each(); }
};

// Its columns are a level, the season, the regressors, perhaps a line, and last the effects of one
// intervention after another. Two slopes meet at the first time after their intervention.
class InterventionModel {
 public:
  InterventionModel(const Interventions& interventions, const Covariates& covariates,
                    const Season& season, bool has_line);

  // At the values of the series, or at every row of the input.
  Regressors columns(bool with_omitted) const;
  Index first_regressor() const { return 1 + season_.size(); }
  Index line() const { return first_regressor() + length_of(covariates_.scaled_regressors()); }
  Index first_effect() const { return line() + (has_line_ ? 1 : 0); }
  Index size() const { return first_effect() + interventions_.effects(); }
  bool has_line() const { return has_line_; }
  const Interventions& interventions() const { return interventions_; }
  // The first column of intervention j.
  Index effect(Index j) const { return first_effect() + j * interventions_.effects_of_each(); }

  // How many of the columns take persistence from the noise, as a level does.
  double slow_levels() const;

  // The number of values before each time at which an effect starts or ends.
  Indices changes() const;

  // The combinations of the coefficients that give the level at a row, without the season and with
  // the regressors at their means, and the slope; both after so many interventions.
  Vector level(Index row, Index passed) const;
  Vector slope(Index row, Index passed) const;

 private:
  bool touches(Index j, Index row) const {
    return interventions_.rows[j] <= row && row < interventions_.ends[j];
  }
  double ramp(Index row, Index since) const;

  const Interventions& interventions_;
  const Covariates& covariates_;
  const Season& season_;
  bool has_line_;
  double span_;
};

}  // namespace breakstat
