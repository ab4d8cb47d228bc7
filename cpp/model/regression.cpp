#include "model/regression.hpp"

#include "noise/autocovariance.hpp"

namespace breakstat {

Matrix Regression::products(Index from, Index to, Index lags) const {
  Matrix sums(lags + 1, lags + 1);
  const double* const targets = lagged(0).data();
  for (Index gap = 0; gap <= lags; ++gap) {
    poll_interrupt_after(to - from);
    // Along a diagonal the rows slide back by one, so all its entries share most of their terms.
    const auto over = [&](Index first, Index end) {
      return dot(targets + first, targets + first - gap, end - first);
    };
    const Index shared_end = std::max(to - lags, from);
    const double shared = over(from, shared_end);
    for (Index lag = 0; lag + gap <= lags; ++lag) {
      const double sum = to - lags < from
                             ? over(from - lag, to - lag)
                             : over(from - lag, from) + shared + over(shared_end, to - lag);
      sums(lag, lag + gap) = sums(lag + gap, lag) = sum;
    }
  }
  return sums;
}

LeastSquares Regression::solve(const Matrix& sums) const {
  return solve_normal_equations(sums.bottomRightCorner(order_, order_), sums.col(0).tail(order_));
}

void Regression::fit(Index from, Index to, Span<double> residuals) const {
  const Vector coefficients = solve(products(from, to, order_)).coefficients;
  std::copy(&lagged(0)[from], lagged(0).data() + to, &residuals[from]);
  for (Index lag = 1; lag <= order_; ++lag) {
    poll_interrupt_after(to - from);
    const View<double> past = lagged(lag);
    const double coefficient = coefficients[lag - 1];
    for (Index i = from; i < to; ++i) residuals[i] -= coefficient * past[i];
  }
}

Values Regression::residual_sums() const {
  const Matrix sums = products(0, rows(), order_);
  Values left{sums(0, 0)};
  for (const double part : solve(sums).explained) left.push_back(left.back() - square(part));
  return left;
}

}  // namespace breakstat
