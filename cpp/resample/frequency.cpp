// Resampling of Fourier coefficients: Kirch (2008), section 3.
//
// The paper's times are 1 ... n and the FFT's are 0 ... n - 1, so time n stands in place 0. This
// matters, because a shift in time mixes the real and the imaginary parts that are drawn.
#include "resample/draws.hpp"
#include "resample/resampler.hpp"
#include "runtime/fft.hpp"

namespace breakstat {
namespace {

// The series of a batch share their length, and so their plans.
template <class Transform>
Transform plan_for(Index n) {
  constexpr Index kLongestKept = 1 << 12;
  if (n > kLongestKept) return Transform(n);
  thread_local std::pair<Index, Transform> last{n, Transform(n)};
  if (last.first != n) last = {n, Transform(n)};
  return last.second;
}

// The Fourier coefficients of the residuals, without their mean and scaled.
struct Spectrum : FrequencyOptions {
  Index n;
  Values drawn;     // From these each resample draws.
  double last = 0;  // For even n, the middle term.

  Spectrum(Values residuals, FrequencyOptions options)
      : FrequencyOptions(std::move(options)), n(length_of(residuals)) {
    std::rotate(residuals.begin(), residuals.end() - 1, residuals.end());
    plan_for<RealFft>(n).forward(residuals);
    if (middle && n % 2 == 0) last = residuals.back();
    drawn = std::move(residuals);
    drawn.erase(drawn.begin());
    drawn.resize((n - 1) / 2 * 2);

    const double average = mean<double>(drawn);
    const double variance =
        2 * sum_of_squares<double>(drawn, average) / static_cast<double>(n * length_of(drawn));
    const double factor = 1 / (static_cast<double>(n) * sqrt(larger(variance, kVarianceFloor)));
    for (double& coefficient : drawn) coefficient = (coefficient - (centre ? average : 0)) * factor;
    last *= factor;
  }

  template <class Sink>
  void draw(Streams& streams, const Sink& sink) const {
    if (replace) return WithReplacement{length_of(drawn)}(streams, length_of(drawn), sink);
    Shuffle()(streams, length_of(drawn), sink);
  }
};

// The transform needs whole resamples, so it works on rows, which may be narrower than `Floats`.
class FrequencyFloats final : public FloatDraws {
 public:
  explicit FrequencyFloats(const Spectrum& spectrum)
      : spectrum_(spectrum),
        drawn_(spectrum.drawn.begin(), spectrum.drawn.end()),
        fft_(plan_for<FloatFft>(spectrum.n)) {}

  SeriesStream<Floats> draw(Key series, Index first) override {
    const Index n = spectrum_.n;
    resize_interruptibly(rows_, n + 1);  // With a row for time n, nothing has to move.
    const Span<Row<float>> whole = Span<Row<float>>(rows_).first(n);
    whole[0] = 0.0F;
    whole[n - 1] = static_cast<float>(spectrum_.last);
    for (Index lane = 0; lane < kWidth<Row<float>>; lane += kLanes) {
      Streams streams(series, first + lane);
      spectrum_.draw(streams, GatherFloats{drawn_, whole.slice(1, n), lane});
    }
    fft_.backward(whole);
    rows_[n] = rows_[0];
    if (spectrum_.keep <= kTileRows<Floats>) return stretch(0);
    return {spectrum_.keep, [this](Index from) { return stretch(from); }};
  }

 private:
  View<Floats> stretch(Index from) {
    const Index count = std::min(kTileRows<Floats>, spectrum_.keep - from);
    if (count > length_of(tile_)) tile_.resize(count);
    const Span<Floats> tile(tile_.data(), count);
    const View<Row<float>> rows = View<Row<float>>(rows_).slice(1, spectrum_.n + 1);
    if (const View<Index> select = spectrum_.select; select.empty()) {
      for (Index t = 0; t < count; ++t) tile[t] = widen(rows[from + t]);
    } else {
      for (Index t = 0; t < count; ++t) tile[t] = widen(rows[select[from + t]]);
    }
    return tile;
  }

  const Spectrum& spectrum_;
  std::vector<float> drawn_;
  FloatFft fft_;
  std::vector<Row<float>> rows_;
  std::vector<Floats> tile_;
};

class Frequency final : public Resampler {
 public:
  explicit Frequency(Spectrum spectrum)
      : Resampler(spectrum.keep), spectrum_(std::move(spectrum)) {}

  Index spare_rows() const override {
    return spectrum_.n - (spectrum_.select.empty() ? size() : 0);
  }

  void fill(Streams& streams, Span<Lanes> out) const override {
    const Index n = spectrum_.n;
    const Span<Lanes> whole = out.slice(out.size() - n, out.size());
    whole[0] = 0.0;
    whole[n - 1] = spectrum_.last;
    spectrum_.draw(streams, Gather{spectrum_.drawn, whole.slice(1, n)});
    plan_for<RealFft>(n).backward(whole);
    const Lanes at_time_n = whole[0];
    std::copy(whole.begin() + 1, whole.end(), whole.begin());
    whole[n - 1] = at_time_n;
    for (Index t = 0; t < length_of(spectrum_.select); ++t) out[t] = whole[spectrum_.select[t]];
  }

  Index float_lanes() const override { return kWidth<Row<float>>; }

  std::unique_ptr<FloatDraws> in_floats() const override {
    return std::make_unique<FrequencyFloats>(spectrum_);
  }

 private:
  Spectrum spectrum_;
};

}  // namespace

ResamplerPtr make_frequency(View<double> residuals, FrequencyOptions options) {
  return std::make_unique<Frequency>(Spectrum(copy_of(residuals), std::move(options)));
}

}  // namespace breakstat
