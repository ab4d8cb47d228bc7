// Resampling of Fourier coefficients: Kirch (2008), section 3.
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

class Frequency final : public Resampler {
 public:
  Frequency(Values residuals, bool replace)
      : Resampler(length_of(residuals)), inverse_(plan_for<InverseFft>(size())), replace_(replace) {
    plan_for<RealFft>(size()).forward(residuals);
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

  Index spare_rows() const override { return length_of(coefficients_); }

  void fill(Streams& streams, Span<Lanes> out) const override {
    const auto drawn = out.slice(size(), out.size());
    (replace_ ? fill_with_replacement : fill_shuffled)(streams, coefficients_, drawn);
    inverse_(drawn, out.first(size()));
  }

 private:
  InverseFft inverse_;
  Values coefficients_;
  bool replace_;
};

}  // namespace

ResamplerPtr make_frequency(Values residuals, bool replace) {
  return std::make_unique<Frequency>(std::move(residuals), replace);
}

}  // namespace breakstat
