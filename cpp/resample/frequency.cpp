// Resampling of Fourier coefficients: Kirch (2008), section 3.
//
// The paper's times are 1 ... n and the FFT's are 0 ... n - 1, so time n stands in place 0. This
// matters, because a shift in time mixes the real and the imaginary parts that are drawn.
#include "resample/crossed.hpp"
#include "resample/resampler.hpp"
#include "runtime/fft.hpp"

namespace breakstat {
namespace {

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
};

// Draws the coefficients of some resamples, for one thread.
template <class Scalar>
class Coefficients {
 public:
  Coefficients(const Spectrum& spectrum, const Deal& deal)
      : spectrum_(spectrum), series_(deal.series) {
    if (!spectrum.replace) shuffles_.emplace(spectrum.drawn, 1, deal);
  }

  void operator()(Index first, Span<Row<Scalar>> whole) {
    const Index count = length_of(spectrum_.drawn);
    whole[0] = 0;
    whole[spectrum_.n - 1] = static_cast<Scalar>(spectrum_.last);
    const Span<Row<Scalar>> out = whole.slice(1, 1 + count);
    if (shuffles_) {
      shuffles_->turn_to(first, kWidth<Row<Scalar>>);
      return shuffles_->write(0, out);
    }
    for (Index part = 0; part < kWidth<Row<Scalar>>; part += kLanes) {
      Streams(series_, first + part)
          .draw_indices(count, count,
                        [out, part, drawn = spectrum_.drawn.data()](Index t, auto index) {
                          for (Index lane = 0; lane < kLanes; ++lane)
                            scalars(&out[t])[part + lane] = static_cast<Scalar>(drawn[index(lane)]);
                        });
    }
  }

 private:
  const Spectrum& spectrum_;
  Key series_;
  std::optional<CrossedShuffles<Scalar>> shuffles_;
};

// The transform needs whole resamples, so it works on rows, which may be narrower than `Floats`.
class FrequencyFloats final : public FloatDraws {
 public:
  FrequencyFloats(const Spectrum& spectrum, const Deal& deal)
      : spectrum_(spectrum), draw_(spectrum, deal), fft_(plan_for<FloatFft>(spectrum.n)) {}

  // Groups that are transformed together are always the same ones, whichever thread asks.
  SeriesStream<Floats> draw(Index first) override {
    const Index part = first / kRowWidth % groups_;
    if (const Index start = first - part * kRowWidth; start != held_) transform(held_ = start);
    own_ = rows_of(part).slice(1, spectrum_.n + 1);
    return {spectrum_.keep, [this](Index from) { return stretch(from); }};
  }

 private:
  static constexpr Index kRowWidth = kWidth<Row<float>>;

  // With a row for time n, nothing has to move.
  Span<Row<float>> rows_of(Index part) {
    return {&rows_[part * (spectrum_.n + 1)], spectrum_.n + 1};
  }

  void transform(Index first) {
    const Index n = spectrum_.n;
    resize_interruptibly(rows_, groups_ * (n + 1));
    for (Index part = 0; part < groups_; ++part) draw_(first + part * kRowWidth, rows_of(part));
    fft_.backward(rows_.data(), n + 1);
    for (Index part = 0; part < groups_; ++part) rows_of(part)[n] = rows_of(part)[0];
  }

  View<Floats> stretch(Index from) {
    const View<Index> select = spectrum_.select;
    if (kRowWidth == kWidth<Floats> && select.empty())
      return {reinterpret_cast<const Floats*>(&own_[from]), spectrum_.keep - from};
    tile_.resize(std::min(kTileRows<Floats>, spectrum_.keep - from));
    for (Index t = 0; t < length_of(tile_); ++t)
      tile_[t] = widen(own_[select.empty() ? from + t : select[from + t]]);
    return tile_;
  }

  const Spectrum& spectrum_;
  Coefficients<float> draw_;
  FloatFft fft_;
  Index groups_ = FloatFft::groups_for(spectrum_.n);
  Index held_ = -1;  // The first resample in the rows.
  View<Row<float>> own_;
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

  Filler filler(const Deal& deal) const override {
    return
        [this, draw = Coefficients<double>(spectrum_, deal)](Index first, Span<Lanes> out) mutable {
          const Index n = spectrum_.n;
          const Span<Lanes> whole = out.slice(out.size() - n, out.size());
          draw(first, whole);
          plan_for<RealFft>(n).backward(whole);
          start_at_time_one(whole);
          for (Index t = 0; t < length_of(spectrum_.select); ++t)
            out[t] = whole[spectrum_.select[t]];
        };
  }

  bool is_crossed() const override { return !spectrum_.replace; }

  Index float_lanes() const override { return kWidth<Row<float>>; }

  Index float_groups() const override { return FloatFft::groups_for(spectrum_.n); }

  std::unique_ptr<FloatDraws> in_floats(const Deal& deal) const override {
    return std::make_unique<FrequencyFloats>(spectrum_, deal);
  }

 private:
  Spectrum spectrum_;
};

}  // namespace

ResamplerPtr make_frequency(View<double> residuals, FrequencyOptions options) {
  return std::make_unique<Frequency>(Spectrum(copy_of(residuals), std::move(options)));
}

}  // namespace breakstat
