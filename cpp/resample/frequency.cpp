// Resampling of Fourier coefficients: Kirch (2008), section 3.
#include "resample/resampler.hpp"
#include "runtime/fft.hpp"

namespace breakstat {
namespace {

// The series of a batch share their length, and so their plan.
RealFft plan_for(Index n) {
  constexpr Index kLongestKept = 1 << 12;
  if (n > kLongestKept) return RealFft(n);
  thread_local std::pair<Index, RealFft> last{n, RealFft(n)};
  if (last.first != n) last = {n, RealFft(n)};
  return last.second;
}

class Frequency final : public Resampler {
 public:
  Frequency(Values residuals, bool replace)
      : Resampler(length_of(residuals)), fft_(plan_for(size())), replace_(replace) {
    fft_.forward(residuals);
    // The mean is dropped, and for even n the middle term.
    const Index count = (size() - 1) / 2 * 2;
    coefficients_.assign(residuals.begin() + 1, residuals.begin() + 1 + count);

    const double centre = mean<double>(coefficients_);
    const auto n = static_cast<double>(size());
    const double variance =
        2 * sum_of_squares<double>(coefficients_, centre) / (n * static_cast<double>(count));
    const double factor = 1 / (n * sqrt(larger(variance, kVarianceFloor)));
    for (double& coefficient : coefficients_) coefficient = (coefficient - centre) * factor;
  }

  void fill(Streams& streams, Span<Lanes> out) const override {
    out[0] = out[size() - 1] = 0.0;
    const auto drawn = out.slice(1, 1 + length_of(coefficients_));
    (replace_ ? fill_with_replacement : fill_shuffled)(streams, coefficients_, drawn);
    fft_.backward(out);
  }

 private:
  RealFft fft_;
  Values coefficients_;
  bool replace_;
};

}  // namespace

ResamplerPtr make_frequency(Values residuals, bool replace) {
  return std::make_unique<Frequency>(std::move(residuals), replace);
}

}  // namespace breakstat
