#include "runtime/normal.hpp"

#include <cmath>

namespace breakstat {
namespace {

const double kPeakDensity = 1 / std::sqrt(2 * kPi);

double bell(double x) { return std::exp(-0.5 * x * x); }

// Marsaglia and Tsang (2000): 256 layers of equal area cover the bell curve.
struct Ziggurat {
  static constexpr Index kLayers = 256;
  static constexpr double kTailStart = 3.6541528853610088;
  std::array<double, kLayers + 1> edge{};

  Ziggurat() {
    const double area = kTailStart * bell(kTailStart) + normal_cdf(-kTailStart) / kPeakDensity;
    edge[0] = area / bell(kTailStart);
    edge[1] = kTailStart;
    for (Index i = 2; i < kLayers; ++i) {
      edge[i] = std::sqrt(-2 * std::log(area / edge[i - 1] + bell(edge[i - 1])));
    }
  }
};

const Ziggurat kZiggurat;

double draw_tail(Stream& stream) {
  while (true) {
    const double excess = -std::log(stream.uniform()) / Ziggurat::kTailStart;
    if (-2 * std::log(stream.uniform()) > excess * excess) return Ziggurat::kTailStart + excess;
  }
}

}  // namespace

double normal_cdf(double x) { return 0.5 * std::erfc(-x / std::sqrt(2.0)); }

double normal_quantile(double probability) {
  if (probability > 0.5) return -normal_quantile(1 - probability);
  // Abramowitz and Stegun (1964), 26.2.22, is within 0.003; Halley's method cubes the error.
  const double root = std::sqrt(-2 * std::log(probability));
  double x = (2.30753 + 0.27061 * root) / (1 + root * (0.99229 + 0.04481 * root)) - root;
  for (int step = 0; step < 2; ++step) {
    const double newton = (normal_cdf(x) - probability) / (kPeakDensity * bell(x));
    x -= newton / (1 + 0.5 * x * newton);
  }
  return x;
}

double scaled_normal_tail(double x) {
  if (x < 5) return normal_cdf(-x) / bell(x);
  double fraction = x;  // Laplace's continued fraction for Mills' ratio.
  for (int k = 40; k > 0; --k) fraction = x + k / fraction;
  return kPeakDensity / fraction;
}

double draw_normal(Stream& stream) {
  double value = 0;
  draw_normals(stream, &value, 1, 1);
  return value;
}

void draw_normals(Stream& stream, double* out, Index count, Index stride) {
  const auto& edge = kZiggurat.edge;
  Stream local = stream;  // It stays in registers.
  for (Index t = 0; t < count;) {
    const Word word = local.next();
    const Word layer = word % Ziggurat::kLayers;
    double x = (static_cast<double>(word >> 11U) * 0x1p-52 - 1) * edge[layer];
    if (std::abs(x) >= edge[layer + 1]) {
      if (layer == 0) {
        x = std::copysign(draw_tail(local), x);
      } else {
        const double floor = bell(edge[layer]);
        if (floor + local.uniform() * (bell(edge[layer + 1]) - floor) >= bell(x)) continue;
      }
    }
    out[t++ * stride] = x;
  }
  stream = local;
}

}  // namespace breakstat
