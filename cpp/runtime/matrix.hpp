// Small dense matrices. Eigen's decompositions take long to compile, so one file holds them all.
#pragma once

#include <Eigen/Core>
#include <functional>
#include <utility>

namespace breakstat {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;

// For the products A of some regressors with each other, and b of them with a target.
struct LeastSquares {
  Vector coefficients;
  Vector explained;  // Its squares are what each regressor explains beyond those before it.
};

// Such products, factorised. All results are finite also where they are singular.
class Products {
 public:
  Products() = default;
  explicit Products(Matrix a);

  LeastSquares solve(const Vector& b) const;
  Matrix inverse() const;

  // c^T A^-1 c, the variance of that combination of the coefficients.
  double variance_of(const Vector& c) const;

 private:
  Matrix lower_;
};

inline LeastSquares solve_normal_equations(Matrix a, const Vector& b) {
  return Products(std::move(a)).solve(b);
}

// Applies a function to the eigenvalues of a symmetric matrix, which it gets with their largest.
Matrix map_eigenvalues(const Matrix& matrix, const std::function<double(double, double)>& function);

// Of a symmetric matrix, from the smallest to the largest.
Vector eigenvalues(const Matrix& matrix);

// W with W^T W = the inverse of a covariance. Directions without variance get no weight.
Matrix inverse_root(const Matrix& covariance);

// A B A
Matrix sandwich(const Matrix& a, const Matrix& b);

}  // namespace breakstat
