#include "runtime/matrix.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <utility>

#include "runtime/watchdog.hpp"

namespace breakstat {

Products::Products(Matrix a) {
  // A ridge at the level of rounding keeps the equations solvable where regressors are collinear.
  double ridge = 1e-14 * std::max(a.cwiseAbs().maxCoeff(), 1e-100);
  Eigen::LLT<Matrix> factor;
  do {  // A ridge beyond the largest entry times the size always succeeds.
    a.diagonal().array() += std::exchange(ridge, 10 * ridge);
    factor.compute(a);
  } while (factor.info() != Eigen::Success);
  lower_ = factor.matrixLLT();
}

LeastSquares Products::solve(const Vector& b) const {
  poll_interrupt_after(lower_.size());
  LeastSquares found{{}, lower_.triangularView<Eigen::Lower>().solve(b)};
  found.coefficients = lower_.triangularView<Eigen::Lower>().transpose().solve(found.explained);
  return found;
}

Matrix Products::inverse() const {
  Matrix inverse(lower_.rows(), lower_.cols());
  for (Eigen::Index j = 0; j < inverse.cols(); ++j)
    inverse.col(j) = solve(Vector::Unit(inverse.rows(), j)).coefficients;
  return inverse;
}

double Products::variance_of(const Vector& c) const {
  poll_interrupt_after(lower_.size());
  const Vector scaled = lower_.triangularView<Eigen::Lower>().solve(c);
  return scaled.squaredNorm();
}

Matrix map_eigenvalues(const Matrix& matrix,
                       const std::function<double(double, double)>& function) {
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(matrix);
  const double largest = solver.eigenvalues().maxCoeff();
  const Vector mapped =
      solver.eigenvalues().unaryExpr([&](double value) { return function(value, largest); });
  return (solver.eigenvectors() * mapped.asDiagonal())
      .eval()
      .lazyProduct(solver.eigenvectors().transpose());
}

Vector eigenvalues(const Matrix& matrix) {
  return Eigen::SelfAdjointEigenSolver<Matrix>(matrix).eigenvalues();
}

Matrix inverse_root(const Matrix& covariance) {
  return map_eigenvalues(covariance, [](double value, double largest) {
    return value > std::max(1e-13 * largest, 1e-60) ? 1 / std::sqrt(value) : 0;
  });
}

Matrix sandwich(const Matrix& a, const Matrix& b) { return a.lazyProduct(b).eval().lazyProduct(a); }

}  // namespace breakstat
