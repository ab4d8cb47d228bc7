// Resampling of Fourier coefficients: Kirch (2008), section 3.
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

// The mean is dropped, and for even n the middle term. The others are centred and scaled.
Values fourier_coefficients(Values residuals) {
  const auto n = static_cast<double>(residuals.size());
  const Index count = (length_of(residuals) - 1) / 2 * 2;
  plan_for<RealFft>(length_of(residuals)).forward(residuals);
  residuals.erase(residuals.begin());
  residuals.resize(count);

  const double centre = mean<double>(residuals);
  const double variance =
      2 * sum_of_squares<double>(residuals, centre) / (n * static_cast<double>(count));
  const double factor = 1 / (n * sqrt(larger(variance, kVarianceFloor)));
  for (double& coefficient : residuals) coefficient = (coefficient - centre) * factor;
  return residuals;
}

template <class Sink>
void draw_coefficients(Streams& streams, bool replace, const Sink& sink) {
  const Index count = sink.source.size();
  if (replace) return WithReplacement{count}(streams, count, sink);
  Shuffle()(streams, count, sink);
}

// The transform needs whole resamples, so it works on rows, which may be narrower than `Floats`.
class FrequencyFloats final : public FloatDraws {
 public:
  FrequencyFloats(View<double> coefficients, bool replace, Index n, Index keep)
      : coefficients_(coefficients.begin(), coefficients.end()),
        replace_(replace),
        n_(n),
        keep_(keep),
        fft_(plan_for<FloatFft>(n)) {}

  Reel<Floats> draw(Key series, Index first) override {
    resize_interruptibly(rows_, n_);
    rows_.front() = rows_.back() = 0.0F;
    for (Index lane = 0; lane < kWidth<Row<float>>; lane += kLanes) {
      Streams streams(series, first + lane);
      draw_coefficients(streams, replace_,
                        GatherFloats{coefficients_, Span<Row<float>>(rows_).slice(1, n_), lane});
    }
    fft_.backward(rows_);
    if (keep_ <= kTileRows<Floats>) return stretch(0);
    return {keep_, [this](Index from) { return stretch(from); }};
  }

 private:
  View<Floats> stretch(Index from) {
    tile_.resize(std::min(kTileRows<Floats>, keep_ - from));
    for (Index t = 0; t < length_of(tile_); ++t) tile_[t] = widen(rows_[from + t]);
    return tile_;
  }

  std::vector<float> coefficients_;
  bool replace_;
  Index n_;
  Index keep_;
  FloatFft fft_;
  std::vector<Row<float>> rows_;
  std::vector<Floats> tile_;
};

class Frequency final : public Resampler {
 public:
  Frequency(View<double> residuals, bool replace, Index keep)
      : Resampler(keep),
        n_(residuals.size()),
        coefficients_(fourier_coefficients(copy_of(residuals))),
        replace_(replace) {}

  Index spare_rows() const override { return n_ - size(); }

  void fill(Streams& streams, Span<Lanes> out) const override {
    out[0] = out[n_ - 1] = 0.0;
    draw_coefficients(streams, replace_, Gather{coefficients_, out.slice(1, n_)});
    plan_for<RealFft>(n_).backward(out);
  }

  Index float_lanes() const override { return kWidth<Row<float>>; }

  std::unique_ptr<FloatDraws> in_floats() const override {
    return std::make_unique<FrequencyFloats>(coefficients_, replace_, n_, size());
  }

 private:
  Index n_;
  Values coefficients_;
  bool replace_;
};

}  // namespace

ResamplerPtr make_frequency(View<double> residuals, bool replace, Index keep) {
  return std::make_unique<Frequency>(residuals, replace, keep);
}

}  // namespace breakstat
