// Least-squares autoregressions of one channel on its own past: Muhsal (2013), section 2.1.
#pragma once

#include "runtime/matrix.hpp"
#include "runtime/span.hpp"

namespace breakstat {

// Row i of the regression predicts y[order + i] from the `order` values before it.
class Regression {
 public:
  Regression(View<double> centred, Index order) : y_(centred), order_(order) {}

  Index rows() const { return y_.size() - order_; }

  // The values `lag` steps before the targets of all rows. Lag 0 gives the targets.
  View<double> lagged(Index lag) const { return y_.slice(order_ - lag, y_.size() - lag); }

  // The sums of products of lags 0 ... `lags` over the rows from ... to - 1.
  Matrix products(Index from, Index to, Index lags) const;

  // Fits those rows alone, and writes their residuals into the same places of `residuals`.
  void fit(Index from, Index to, Span<double> residuals) const;

  // The residual sum of squares on all rows for each order 0 ... `order`.
  Values residual_sums() const;

 private:
  LeastSquares solve(const Matrix& sums) const;

  View<double> y_;
  Index order_;
};

}  // namespace breakstat
