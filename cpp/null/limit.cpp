#include "null/limit.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "runtime/normal.hpp"

namespace breakstat {

double kolmogorov_tail(double x) {
  if (x < 0.1) return 1;
  double sum = 0;
  if (x < 1) {  // Jacobi's form of the series converges fast here.
    for (int k = 1; k <= 9; k += 2) sum += std::exp(-k * k * kPi * kPi / (8 * x * x));
    return 1 - std::sqrt(2 * kPi) / x * sum;
  }
  for (int k = 5; k >= 1; --k) sum = std::exp(-2 * k * k * x * x) - sum;
  return 2 * sum;
}

// Kuiper (1960).
double kuiper_tail(double x) {
  if (x < 0.3) return 1;  // To 20 digits.
  double sum = 0;
  for (int k = 20; k >= 1; --k) sum += (4 * k * k * x * x - 1) * std::exp(-2 * k * k * x * x);
  return std::min(2 * sum, 1.0);
}

// Smirnov (1936): an alternating sum of integrals over ((2k - 1) pi, 2k pi). The substitution
// y = middle + (pi / 2) cos(angle) removes the poles at their ends.
double cramer_von_mises_tail(double x) {
  if (x < 0.003) return 1;
  const int nodes = x < 2 ? 24 : 96;
  double sum = 0;
  for (int k = 1;; ++k) {
    double integral = 0;
    for (int node = 0; node < nodes; ++node) {
      const double angle = kPi * (node + 0.5) / nodes;
      const double y = kPi * (2 * k - 0.5 + 0.5 * std::cos(angle));
      integral += std::sin(angle) * std::exp(-0.5 * x * y * y) / std::sqrt(-y * std::sin(y));
    }
    integral *= kPi / nodes;
    sum += k % 2 == 1 ? integral : -integral;
    if (!(integral > 1e-16 * sum)) return std::clamp(sum, 0.0, 1.0);
  }
}

double chi_squared_tail(Index freedom, double x) {
  if (x <= 0) return 1;
  const bool odd = freedom % 2 == 1;
  double tail = odd ? std::erfc(std::sqrt(x / 2)) : 0;
  double term = std::exp(-x / 2) * (odd ? std::sqrt(2 * x / kPi) : 1);
  for (Index known = freedom % 2; known < freedom; known += 2) {
    tail += term;
    term *= x / static_cast<double>(known + 2);
  }
  return std::min(tail, 1.0);
}

double gumbel_tail(double scale, double shift, double x) {
  return x <= 0 ? 1 : -std::expm1(-2 * std::exp(shift - scale * x));
}

Limit darling_erdos(Index n, Index dimensions) {
  const double loglog = std::log(std::log(static_cast<double>(n)));
  const double half = 0.5 * static_cast<double>(dimensions);
  // std::lgamma is not reentrant.
  double log_gamma = dimensions % 2 == 1 ? 0.5 * std::log(kPi) : 0;
  for (Index twice = dimensions - 2; twice > 0; twice -= 2) {
    log_gamma += std::log(0.5 * static_cast<double>(twice));
  }
  return {Law::kGumbel, std::sqrt(2 * loglog), 2 * loglog + half * std::log(loglog) - log_gamma};
}

Limit mosum_limit(View<double> kernel, double ratio) {
  const Index last = kernel.size() - 1;
  const double step = 1 / static_cast<double>(last);
  double energy = 0;  // The integrals of K^2, by Simpson's rule, and of K'^2.
  double roughness = 0;
  for (Index i = 0; i <= last; ++i) {
    const int weight = i == 0 || i == last ? 1 : 2 + 2 * static_cast<int>(i % 2);
    energy += weight * step / 3 * kernel[i] * kernel[i];
    if (i > 0) roughness += std::pow(kernel[i] - kernel[i - 1], 2) / step;
  }
  const double edges = (2 * kernel[0] * kernel[0] + kernel[last] * kernel[last]) / (2 * energy);
  const double log_ratio = std::log(ratio);
  // Case (i) holds for any kernel that is not 0 at both ends. But where they are nearly 0, its
  // constant tends to minus infinity, and at any real n / G the maximum follows case (ii).
  const double constant = std::log(
      std::max(edges * std::sqrt(log_ratio / kPi), std::sqrt(roughness / (4 * energy)) / kPi));
  return {Law::kGumbel, std::sqrt(2 * log_ratio), 2 * log_ratio + constant};
}

Limit bridge_limit(const Weight& weight, Index n, double low, double high, Index points,
                   Functional functional, bool epidemic) {
  constexpr double kEdge = 1e-6;  // Nearer to 0 or 1, a bridge adds nothing that could be seen.
  std::tie(low, high) = weight.support(n, low, high);
  low = std::clamp(low, kEdge, 1 - kEdge);
  high = std::clamp(high, kEdge, 1 - kEdge);
  const auto logit = [](double t) { return std::log(t / (1 - t)); };
  Limit limit{Law::kBridge};
  for (Index i = 0; i < points; ++i) {
    const double share = static_cast<double>(i) / static_cast<double>(points - 1);
    // Even steps on the logit scale crowd to 0 and 1, where weights are steep.
    const double odds = std::exp(logit(low) + share * (logit(high) - logit(low)));
    limit.times.push_back(epidemic ? low + share * (high - low) : odds / (1 + odds));
  }
  // Rounding must not carry an end across the edge of the weight's support.
  limit.times.front() = low;
  limit.times.back() = high;
  limit.weights = weight.at(limit.times);
  limit.sum = functional == Functional::kSum;
  limit.epidemic = epidemic;
  return limit;
}

double invert_tail(const std::function<double(double)>& tail, double probability, double lowest) {
  double width = 1;
  while (width < 1e300 && tail(lowest + width) > probability) width *= 2;
  double low = lowest;
  double high = lowest + width;
  for (int step = 0; step < 52; ++step) {
    const double middle = 0.5 * (low + high);
    (tail(middle) > probability ? low : high) = middle;
  }
  return high;
}

}  // namespace breakstat
