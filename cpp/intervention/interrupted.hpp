// The fit of an interrupted time series, and its statistics.
#pragma once

#include "intervention/design.hpp"
#include "intervention/rate_fit.hpp"
#include "noise/error_model.hpp"
#include "null/method.hpp"
#include "statistic/generalised.hpp"

namespace breakstat {

// The columns whose coefficients a statistic tests.
struct Hypothesis {
  Index from;
  Index to;
};

struct Response {
  Standardised data;   // On the scale that is analysed.
  View<double> sizes;  // Empty without any.
  View<double> rates;  // Unless it is empty, the logarithm of their mean is fitted in its place.
};

// The regression of one series. For rates it is one step of generalised least squares from their
// fit in independent noise, as in Zeger (1988). It refers to itself, and so stays where it is made.
struct Interrupted {
  Interrupted(const Response& response, const InterventionModel& columns, const Method& method);

  // They part the stretches whose noise has a spread of its own.
  Indices changes_of_spread() const;
  ErrorModel fit_errors() const;

  // Wald's statistic over its degrees of freedom.
  double observe(Hypothesis hypothesis) const;
  double least_pvalue(Hypothesis hypothesis) const;
  Hypothesis all_effects() const { return {model.first_effect(), model.size()}; }
  // The number of a column among those that `fit` reports.
  Index reported(Index column) const { return column - model.first_regressor(); }

  double variance_of(const Vector& combination) const {
    return inflation * solution.variance * solution.products.variance_of(combination);
  }

  bool needs_line(const Interrupted& without) const;
  // Whether the line alone fits better than the effects alone.
  bool prefers_trend() const;

  InterventionModel model;
  std::optional<RateFit> rates;
  Values roots;       // Of the weights of the rows, or empty for even ones.
  Standardised data;  // Its values are multiplied by the roots, as are the columns of the design.
  GeneralisedDesign design;
  GeneralisedFit fit;
  std::optional<OrderRange> orders;
  GeneralisedFit::Solution solution;
  Vector coefficients;  // Those of the solution, as they are reported.
  Values residuals;
  bool is_exact = false;
  double inflation = 1;  // Of the variances, where the residuals are smaller than the noise can be.
};

}  // namespace breakstat
