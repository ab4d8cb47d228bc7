// The part of the mean that no change touches: a steady trend, a season, and regressors whose
// coefficients stay fixed. It is fitted to the data, and again to each resample.
#pragma once

#include "model/standardise.hpp"
#include "noise/autocovariance.hpp"
#include "runtime/matrix.hpp"

namespace breakstat {

class Background {
 public:
  Background() = default;

  // The columns must be of about unit size. One that a level and those before it explain is left
  // out.
  explicit Background(Regressors columns, bool has_level = true);

  bool empty() const { return basis_.empty(); }
  Index size() const { return length_of(basis_); }

  // About how many columns change so slowly that they take persistence from the noise, as a level
  // does.
  double slow_columns() const { return slow_columns_; }

  // Leaves the residuals of least squares, and the mean.
  template <class T>
  void project(Span<T> x) const {
    constexpr Index kTogether = 4;  // Columns that share a pass over the series.
    for (Index first = 0; first < length_of(basis_); first += kTogether) {
      poll_interrupt_if_long(x.size());
      with_constant<kTogether>(length_of(basis_) - first, [&](auto count) {
        std::array<const double*, count> columns;
        std::array<T, count> weights;
        for (Index j = 0; j < count; ++j) columns[j] = basis_[first + j].data();
        weights.fill(0.0);
        for (Index t = 0; t < x.size(); ++t) {
          for (Index j = 0; j < count; ++j)
            weights[j] = mul_add(x[t], T(-columns[j][t]), weights[j]);
        }
        for (Index t = 0; t < x.size(); ++t) {
          T value = x[t];
          for (Index j = 0; j < count; ++j) value = mul_add(weights[j], T(columns[j][t]), value);
          x[t] = value;
        }
      });
    }
  }

  struct Adjusted {
    Values values;
    Products products;
  };

  // A standardised series without the background, which is fitted together with each segment's
  // level, and with its coefficients of the `own` columns.
  Adjusted adjust(View<double> x, View<Index> changes, const Regressors& own = {}) const;

  // The same around steps, and standardised anew.
  Standardised remove_from(Standardised data, View<Index> changes = {}) const;

  // How much of a step at k the background cannot mimic, as a share of its sum of squares. It is
  // infinite where nothing is left, so that dividing by it gives such a step no weight.
  double share_of_step(Index k) const { return empty() ? 1 : shares_[k]; }

  // The factor by which the error of the fit raises the variance of the difference between the
  // means of x[from ... at) and x[at ... to).
  double inflation(const Products& products, Index from, Index at, Index to) const;

  // Each column has taken some of the noise with it, and with that some persistence. This gives
  // back as much as an autoregression of this order expects.
  Values restore(View<double> residuals, Index order) const;

 private:
  Regressors basis_;  // Centred and orthonormal.
  Regressors sums_;   // Their running sums.
  Values shares_;
  double slow_columns_ = 0;
};

inline const Background kNoBackground;

}  // namespace breakstat
