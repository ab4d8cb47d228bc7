// Feasible generalised least squares in each lane: least squares, an autoregression of its
// residuals, and then the exact fit in that noise.
#pragma once

#include "noise/autoregression.hpp"
#include "runtime/matrix.hpp"

namespace breakstat {

struct GeneralisedDesign {
  // The coefficients of the last columns are wanted.
  GeneralisedDesign(Regressors given, Index wanted, double levels, double least);

  Index n() const { return length_of(columns[0]); }
  Index size() const { return length_of(columns); }

  Values residuals(View<double> y, const Vector& coefficients) const;
  // Those of the values in the estimate of least squares for this column.
  Values weights_of(Index column) const { return residuals(zeros(n()), -inverse.col(column)); }
  Vector least_squares(View<double> y) const;

  // Schwarz's criterion is to choose among these.
  void allow_orders(OrderRange range);

  Regressors columns;
  Index reported;
  double slow_levels;     // As in `Removed`.
  double least_variance;  // That of an exact fit.
  OrderRange orders;
  // For each lag, the triangle of the products of the columns so far apart, in either direction.
  Regressors lagged;
  Matrix inverse;  // Of those at lag 0.
};

class GeneralisedFit {
 public:
  explicit GeneralisedFit(const GeneralisedDesign& design) : design_(design) {}

  // It overwrites y.
  void fit(Span<Lanes> y);

  // Wald's statistic over its degrees of freedom, for these of the reported coefficients being 0.
  Lanes wald(Index from, Index to) const;

  // All about the fit of a single series.
  struct Solution {
    Vector coefficients;
    Products products;
    double variance;  // Of the innovations.
    Values ar;
  };
  Solution solve(View<double> y);

 private:
  void remove_least_squares(Span<Lanes> y);
  void fit_noise(View<Lanes> residuals);
  void form_products(View<Lanes> residuals);
  void solve_reported();

  const GeneralisedDesign& design_;
  std::vector<Lanes> plain_;     // The coefficients of least squares.
  std::vector<Lanes> filter_;    // 1, and then the negated coefficients of the noise.
  std::vector<Lanes> products_;  // Of the columns and last the residuals, in that noise.
  std::vector<Lanes> estimates_;
  std::vector<Lanes> roots_;  // The products of these rows are the covariances of the estimates.
  Lanes variance_{0.0};
  std::vector<Lanes> forward_;
  std::vector<Lanes> backward_;
  mutable std::vector<Lanes> scratch_;
};

}  // namespace breakstat
