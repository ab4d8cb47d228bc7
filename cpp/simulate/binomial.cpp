#include "simulate/binomial.hpp"

#include <algorithm>
#include <cmath>

#include "runtime/normal.hpp"
#include "runtime/watchdog.hpp"

namespace breakstat {
namespace {

// std::lgamma writes to a global variable.
double log_factorial(double k) {
  constexpr double kStirlingFrom = 30;  // Its error is then below 1e-13.
  if (k < kStirlingFrom) return std::log(std::tgamma(k + 1));
  const double r = 1 / (k * k);
  return (k + 0.5) * std::log(k) - k + 0.5 * std::log(2 * kPi) +
         (1.0 / 12 - r * (1.0 / 360 - r / 1260)) / k;
}

// Inversion from the mode outwards (Kemp 1986), which takes about as many steps as the deviation.
double draw_binomial(double trials, double chance, Stream& stream) {
  if (chance <= 0 || chance >= 1) return chance <= 0 ? 0 : trials;
  const double mode = std::min(std::floor((trials + 1) * chance), trials);
  const double odds = chance / (1 - chance);
  double above =
      std::exp(log_factorial(trials) - log_factorial(mode) - log_factorial(trials - mode) +
               mode * std::log(chance) + (trials - mode) * std::log1p(-chance));
  double below = above;
  double rest = stream.uniform() - above;
  constexpr double kNothing = 1e-18;
  for (Index i = 1; rest > 0 && above + below > kNothing; ++i) {
    const auto step = static_cast<double>(i);
    above *= std::max(trials - mode - step + 1, 0.0) / (mode + step) * odds;
    rest -= above;
    if (rest <= 0) return mode + step;
    below *= std::max(mode - step + 1, 0.0) / (trials - mode + step) / odds;
    rest -= below;
    if (rest <= 0) return mode - step;
  }
  return mode;
}

}  // namespace

void draw_shares(View<Index> trials, Stream stream, double* chances) {
  for (Index t = 0; t < trials.size(); ++t) {
    if (t % 256 == 255) poll_interrupt();
    const auto count = static_cast<double>(trials[t]);
    chances[t] = count == 0 || std::isnan(chances[t])
                     ? std::nan("")
                     : draw_binomial(count, chances[t], stream) / count;
  }
}

}  // namespace breakstat
