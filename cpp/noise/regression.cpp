#include "noise/regression.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

#include "noise/autocovariance.hpp"

namespace breakstat {
namespace {

using Eigen::MatrixXd;

// A ridge at the level of rounding keeps the normal equations solvable where lags are collinear.
Eigen::LLT<MatrixXd> factorise(MatrixXd products) {
  double ridge = 1e-14 * larger(products.cwiseAbs().maxCoeff(), 1e-100);
  Eigen::LLT<MatrixXd> factor;
  do {  // A ridge beyond the largest entry times the size always succeeds.
    products.diagonal().array() += std::exchange(ridge, 10 * ridge);
    factor.compute(products);
  } while (factor.info() != Eigen::Success);
  return factor;
}

// Applies a function to the eigenvalues of a symmetric matrix, which it gets with their largest.
template <class Function>
MatrixXd map_eigenvalues(const MatrixXd& matrix, const Function& function) {
  const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(matrix);
  const double largest = solver.eigenvalues().maxCoeff();
  const Eigen::VectorXd mapped =
      solver.eigenvalues().unaryExpr([&](double value) { return function(value, largest); });
  return (solver.eigenvectors() * mapped.asDiagonal())
      .eval()
      .lazyProduct(solver.eigenvectors().transpose());
}

}  // namespace

MatrixXd Regression::products(Index from, Index to, Index lags) const {
  MatrixXd sums(lags + 1, lags + 1);
  const double* const targets = lagged(0).data();
  for (Index gap = 0; gap <= lags; ++gap) {
    poll_interrupt_if_long(to - from);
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

void Regression::fit(Index from, Index to, Span<double> residuals) const {
  const MatrixXd sums = products(from, to, order_);
  const Eigen::VectorXd coefficients =
      factorise(sums.bottomRightCorner(order_, order_)).solve(sums.col(0).tail(order_));
  std::copy(&lagged(0)[from], lagged(0).data() + to, &residuals[from]);
  for (Index lag = 1; lag <= order_; ++lag) {
    poll_interrupt_if_long(to - from);
    const View<double> past = lagged(lag);
    const double coefficient = coefficients[lag - 1];
    for (Index i = from; i < to; ++i) residuals[i] -= coefficient * past[i];
  }
}

Values Regression::residual_sums() const {
  const MatrixXd sums = products(0, rows(), order_);
  const Eigen::VectorXd explained =
      factorise(sums.bottomRightCorner(order_, order_)).matrixL().solve(sums.col(0).tail(order_));
  Values left{sums(0, 0)};
  for (const double part : explained) left.push_back(left.back() - square(part));
  return left;
}

MatrixXd long_run_covariance(MatrixXd series) {
  series.rowwise() -= series.colwise().mean().eval();
  const Index rows = series.rows();
  const Index columns = series.cols();
  const auto n = static_cast<double>(rows);
  const auto covariance = [&](Index a, Index b, Index lag) {
    if (rows > kLongSeries || a == b) poll_interrupt();
    return lag >= rows ? 0 : dot(&series(0, a), &series(lag, b), rows - lag) / n;
  };
  const auto gamma = [&](Index lag) -> MatrixXd {
    return MatrixXd::NullaryExpr(columns, columns,
                                 [&](Index a, Index b) { return covariance(a, b, lag); });
  };

  const MatrixXd variance = gamma(0);
  Index reach = 1;
  for (Index a = 0; a < columns; ++a) {
    for (Index b = 0; b < columns; ++b) {
      const double scale = larger(sqrt(variance(a, a) * variance(b, b)), 1e-200);
      reach = std::max(reach, first_negligible_lag(
                                  [&](Index lag) { return covariance(a, b, lag + 1) / scale; },
                                  1.4 * sqrt(std::log10(n) / n), 3, static_cast<Index>(sqrt(n))));
    }
  }
  MatrixXd estimate = variance;
  for (Index lag = 1; lag < 2 * reach; ++lag) {
    const MatrixXd term = gamma(lag);
    estimate += flat_top(0.5 * static_cast<double>(lag) / static_cast<double>(reach)) *
                (term + term.transpose());
  }

  // The repair: in no direction may the estimate fall below 1 / log n of the variance.
  const MatrixXd whitening = inverse_root(variance);
  const MatrixXd colouring = variance.lazyProduct(whitening);
  const MatrixXd relative = whitening.lazyProduct(estimate).eval().lazyProduct(whitening);
  const MatrixXd repaired = map_eigenvalues(
      relative, [&](double value, double /*largest*/) { return larger(value, 1 / std::log(n)); });
  return colouring.lazyProduct(repaired).eval().lazyProduct(colouring);
}

MatrixXd inverse_root(const MatrixXd& covariance) {
  return map_eigenvalues(covariance, [](double value, double largest) {
    return value > larger(1e-13 * largest, 1e-60) ? 1 / sqrt(value) : 0;
  });
}

}  // namespace breakstat
