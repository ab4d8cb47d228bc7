// The time-frequency toggle bootstrap of Kirch and Politis (2011). Its setting is 1 for the wild
// form, and 0 for the one that draws the standardised coefficients.
#include "model/standardise.hpp"
#include "noise/block_length.hpp"
#include "resample/draws.hpp"
#include "resample/residual_schemes.hpp"
#include "runtime/fft.hpp"
#include "runtime/normal.hpp"

namespace breakstat {
namespace {

// For j = 1, 2, ...: the weighted mean of the ordinates at this many frequencies on each side. The
// weights are Bartlett and Priestley's parabola, and leave out the frequencies 0 and pi.
Values smooth_periodogram(View<double> ordinates, Index n, Index neighbours) {
  const Index count = ordinates.size();
  const RealFft fft = plan_for<RealFft>(n);
  Values weights = zeros(n);
  for (Index j = -neighbours; j <= neighbours; ++j) {
    weights[(n + j) % n] +=
        1 - square(static_cast<double>(j) / static_cast<double>(neighbours + 1));
  }
  fft.forward(weights);
  const auto convolve = [&](const auto& ordinate) {
    Values series = zeros(n);
    for (Index j = 1; j <= count; ++j) series[j] = series[n - j] = ordinate(j - 1);
    fft.forward(series);
    for (Index i = 0; i < n; ++i) series[i] *= weights[i];  // Both are even, so both are real.
    fft.backward(series);
    return series;
  };
  const Values sums = convolve([=](Index j) { return ordinates[j]; });
  const Values totals = convolve([](Index /*j*/) { return 1.0; });
  const double rounding = larger(1e-13 * value_range(ordinates).second, kVarianceFloor);
  return tabulate(count, [&](Index j) { return larger(sums[j + 1] / totals[j + 1], rounding); });
}

// Time n stands in place 0, as for the frequency method.
class Tft final : public Rounded {
 public:
  Tft(View<double> residuals, Index neighbours, bool wild)
      : Rounded(residuals.size()), wild_(wild), fft_(plan_for<RealFft>(size())) {
    const Index n = size();
    Values transform = tabulate(n, [=](Index t) { return residuals[(t + n - 1) % n]; });
    fft_.forward(transform);
    const View<double> parts = View<double>(transform).slice(1, 1 + (n - 1) / 2 * 2);
    const Values spectrum = smooth_periodogram(
        tabulate(parts.size() / 2,
                 [=](Index j) { return (square(parts[2 * j]) + square(parts[2 * j + 1])) / 2; }),
        n, neighbours);
    const Values spreads = tabulate(parts.size(), [&](Index i) { return sqrt(spectrum[i / 2]); });
    standardised_ =
        standardise(tabulate(parts.size(), [&](Index i) { return parts[i] / spreads[i]; })).values;
    factors_ = tabulate(parts.size(), [&](Index i) { return spreads[i] / static_cast<double>(n); });
  }

  void fill(Streams& streams, Span<Lanes> out) const override {
    const Span<Lanes> whole = out.first(size());
    const Span<Lanes> parts = out.slice(1, 1 + length_of(factors_));
    whole[0] = whole[size() - 1] = 0.0;
    if (wild_) {
      fill_normal(streams, parts);
    } else {
      WithReplacement{parts.size()}(streams, parts.size(), Gather{standardised_, parts});
    }
    for (Index i = 0; i < parts.size(); ++i) parts[i] *= factors_[i];
    fft_.backward(whole);
    start_at_time_one(whole);
  }

 private:
  bool wild_;
  RealFft fft_;
  Values standardised_;
  Values factors_;
};

ResamplerPtr make_tft(View<double> residuals, Index neighbours, const SchemeOptions& options) {
  return std::make_unique<Tft>(residuals, neighbours, options.settings[0] != 0);
}

// The least mean squared error of the spectrum at 0. With m neighbours, its relative bias is
// `second` (2 pi m / n)^2 / 10, and its relative variance 6 / (5 m).
Index choose_neighbours(View<double> residuals) {
  const Memory memory(residuals);
  const double best = std::pow(30 * std::pow(memory.n / (2 * kPi), 4) / square(memory.second), 0.2);
  return static_cast<Index>(larger(smaller(std::round(best), memory.n / 4), 1.0));
}

}  // namespace

const ResidualScheme kTft{"tft", make_tft, choose_neighbours};

}  // namespace breakstat
