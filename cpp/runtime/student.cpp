#include "runtime/student.hpp"

#include <algorithm>
#include <cmath>

#include "runtime/normal.hpp"

namespace breakstat {
namespace {

// By Stirling's series, since std::lgamma writes to a global variable.
double log_gamma(double x) {
  constexpr double kSeriesFrom = 100;
  if (x < kSeriesFrom) return std::log(std::tgamma(x));
  return (x - 0.5) * std::log(x) - x + 0.5 * std::log(2 * kPi) + (1 - 1 / (30 * x * x)) / (12 * x);
}

double log_beta(double a, double b) { return log_gamma(a) + log_gamma(b) - log_gamma(a + b); }

// The incomplete beta function at x = 1 / (1 + odds): Abramowitz and Stegun (1964), 26.5.8,
// evaluated by Lentz's method. It converges fast below the mean.
double lower_beta(double odds, double a, double b) {
  constexpr double kTiny = 1e-300;
  constexpr int kMostTerms = 100000;
  const double x = 1 / (1 + odds);
  double fraction = 1;
  double numerators = 1;
  double denominators = 0;
  for (int j = 1; j < kMostTerms; ++j) {
    const double m = std::floor(j / 2.0);
    const double term =
        x * (j % 2 == 0 ? m * (b - m) : -(a + m) * (a + b + m)) / ((a + j - 1) * (a + j));
    denominators = 1 / (1 + term * denominators + kTiny);
    numerators = 1 + term / numerators + kTiny;
    fraction *= numerators * denominators;
    if (std::abs(numerators * denominators - 1) < 1e-14) break;
  }
  return std::exp(-a * std::log1p(odds) - b * std::log1p(1 / odds) - log_beta(a, b)) /
         (a * fraction);
}

}  // namespace

double fisher_tail(double x, double numerator, double denominator) {
  if (x <= 0) return 1;
  const double odds = x * numerator / denominator;
  const double a = denominator / 2;
  const double b = numerator / 2;
  return odds > (b + 1) / (a + 1) ? lower_beta(odds, a, b) : 1 - lower_beta(1 / odds, b, a);
}

// Newton's method on the logarithms of the point and of its tail. It starts from Abramowitz and
// Stegun (1964), 26.7.5, and each step squares the error.
double student_point(double level, double freedom) {
  constexpr int kMostSteps = 50;
  const double log_scale = log_beta(freedom / 2, 0.5) + std::log(freedom) / 2;
  const double normal = std::max(-normal_quantile((1 - level) / 2), 1e-8);
  const double z2 = normal * normal;
  double point =
      normal * (1 + ((z2 + 1) / 4 + ((5 * z2 + 16) * z2 + 3) / (96 * freedom)) / freedom);
  for (int j = 0; j < kMostSteps; ++j) {
    const double tail = fisher_tail(point * point, 1, freedom);
    const double density =
        2 * std::exp(-(freedom + 1) / 2 * std::log1p(point * point / freedom) - log_scale);
    const double step = std::log(tail / (1 - level)) * tail / (point * density);
    point *= std::exp(std::clamp(step, -1.0, 1.0));
    if (std::abs(step) < 1e-4) break;
  }
  return point;
}

}  // namespace breakstat
