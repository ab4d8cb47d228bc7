// What a person would draw and say of one series, whether or not it is significant.
#pragma once

#include <functional>

#include "estimate/description.hpp"
#include "prepare/covariates.hpp"

namespace breakstat {

// The fit of a series with some changes, with or without the details.
using Describe = std::function<Description(const Indices& changes, bool details)>;

struct Outline {
  Indices changes;
  Description fit;       // Only the lines: without the season and the regressors.
  bool wanders = false;  // Whether it follows the series where the significant changes do not.
};

// Departures at one change, with the return at a later one.
struct Episodes {
  Indices edges;  // The start and the end of one after another.
  Values totals;  // Of the values, less those that the level before would have given.
};

// It refers to its arguments.
class Drawing {
 public:
  // `fit` is that of the series with these significant `changes`.
  Drawing(View<double> series, const Covariates& covariates, const Indices& changes,
          const Description& fit);

  // It passes over the `spikes`.
  Outline outline(View<Index> spikes, const Describe& describe) const;

  // Those among the changes, or else the deep ones of an outline that wanders. With `logarithmic`,
  // the series and the fits are logarithms, and the totals are not.
  Episodes episodes(const Outline& outline, bool logarithmic) const;

 private:
  Values lines_of(const Description& fit, View<Index> changes) const;
  Outline follow(const Standardised& data, double penalty) const;
  Values residuals(const Standardised& data, const Outline& outline) const;
  // How far the value at a row lies from the level before an episode.
  using Excess = std::function<double(Index)>;
  Index end_of_return(const Excess& excess, double depth, Index from, Index to, Index limit) const;
  Episodes episodes_among(const Indices& changes, const Description& fit, double least_depth,
                          bool logarithmic) const;
  double time(Index t) const { return covariates_.time_of_row(covariates_.row(t)); }

  View<double> series_;
  const Covariates& covariates_;
  const Indices& changes_;
  const Description& fit_;
  Values adjusted_;  // The series without the season and the regressors.
};

}  // namespace breakstat
