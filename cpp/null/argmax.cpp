#include "null/argmax.hpp"

#include <cmath>

#include "null/limit.hpp"
#include "runtime/normal.hpp"

namespace breakstat {

ArgmaxLimit ArgmaxLimit::of_estimator(double gamma, double share) {
  return {(1 - share) * (1 - gamma) + share * gamma, (1 - share) * gamma + share * (1 - gamma)};
}

// The integral of the density 2 b c exp(2 a (a + b) x) Phi(-c sqrt x) - 2 b^2 Phi(-b sqrt x), where
// c = b + 2 a. Every term holds exp(-b^2 x / 2), and with that taken out none overflows.
double ArgmaxLimit::tail(double x) const {
  const double a = left;
  const double b = right;
  const double c = b + 2 * a;
  const double z = b * std::sqrt(x);
  const double near = scaled_normal_tail(z);
  const double far = scaled_normal_tail(c * std::sqrt(x));
  const double first = c * (c * near - b * far) / (a * (a + b));
  const double second = 2 * ((1 - z * z) * near + z / std::sqrt(2 * kPi));
  return std::exp(-0.5 * z * z) * std::fmax(first - second, 0.0);
}

double ArgmaxLimit::upper_point(double probability) const {
  if (tail(0) <= probability) return 0;
  return invert_tail([this](double x) { return tail(x); }, probability);
}

// The maxima on the two sides are independent and exponential.
double likelihood_ratio_quantile(double level) {
  return -2 * std::log((1 - level) / (1 + std::sqrt(level)));
}

}  // namespace breakstat
