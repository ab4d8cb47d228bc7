// Least squares for the columns that all segments share, while each has its own level, and its own
// coefficients of some other columns (Frisch and Waugh 1933).
#pragma once

#include "model/stretch.hpp"
#include "noise/autoregression.hpp"

namespace breakstat {

struct SharedFit {
  Vector coefficients;
  Products products;  // They tell the errors, for innovations of variance 1.

  // Takes the columns, times their coefficients, out of a series.
  void subtract(const Regressors& shared, Span<double> y) const;
};

// For shared columns that are orthonormal. They and y are multiplied by the roots of the sizes.
SharedFit fit_orthonormal(View<double> y, const Regressors& shared, const Regressors& own,
                          View<Index> changes, const Sizes& sizes);

// Generalised least squares, under an autoregression with these coefficients. The first values of
// each segment only start its filter. Nothing is multiplied by the roots yet.
SharedFit fit_generalised(View<double> y, Regressors shared, Regressors own, View<Index> changes,
                          View<double> filter, const Sizes& sizes = kEvenSizes);

// Where the noise and the columns all wander, least squares finds effects that are none (Granger
// and Newbold 1974), and leaves a noise that looks too tame. These are the residuals of generalised
// least squares instead, from a start in the differences. With `centred`, there is a level too.
Values generalised_residuals(View<double> y, const Regressors& columns, OrderRange orders,
                             bool centred = true);

}  // namespace breakstat
