// Small dense matrices. Eigen's decompositions take long to compile, so one file holds them all.
#pragma once

#include <Eigen/Core>
#include <functional>

namespace breakstat {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;

// For the products A of some regressors with each other, and b of them with a target.
struct LeastSquares {
  Vector coefficients;
  Vector explained;  // Its squares are what each regressor explains beyond those before it.
};

LeastSquares solve_normal_equations(Matrix a, const Vector& b);

// Applies a function to the eigenvalues of a symmetric matrix, which it gets with their largest.
Matrix map_eigenvalues(const Matrix& matrix, const std::function<double(double, double)>& function);

// W with W^T W = the inverse of a covariance. Directions without variance get no weight.
Matrix inverse_root(const Matrix& covariance);

// A B A
Matrix sandwich(const Matrix& a, const Matrix& b);

}  // namespace breakstat
