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

class Frequency final : public Resampler {
 public:
  Frequency(Values residuals, bool replace, Index keep)
      : Resampler(keep),
        n_(length_of(residuals)),
        inverse_(plan_for<InverseFft>(n_)),
        replace_(replace) {
    plan_for<RealFft>(n_).forward(residuals);
    // The mean is dropped, and for even n the middle term.
    const Index count = (n_ - 1) / 2 * 2;
    coefficients_.assign(residuals.begin() + 1, residuals.begin() + 1 + count);

    const double centre = mean<double>(coefficients_);
    const auto n = static_cast<double>(n_);
    const double variance =
        2 * sum_of_squares<double>(coefficients_, centre) / (n * static_cast<double>(count));
    const double factor = 1 / (n * sqrt(larger(variance, kVarianceFloor)));
    for (double& coefficient : coefficients_) coefficient = (coefficient - centre) * factor;
  }

  Index spare_rows() const override { return n_ - size() + length_of(coefficients_); }

  void fill(Streams& streams, Span<Lanes> out) const override {
    const Gather drawn{coefficients_, out.slice(n_, out.size())};
    const Index count = length_of(coefficients_);
    if (replace_) {
      WithReplacement{count}(streams, count, drawn);
    } else {
      Shuffle()(streams, count, drawn);
    }
    inverse_(drawn.out, out.first(n_));
  }

 private:
  Index n_;
  InverseFft inverse_;
  Values coefficients_;
  bool replace_;
};

}  // namespace

ResamplerPtr make_frequency(View<double> residuals, bool replace, Index keep) {
  return std::make_unique<Frequency>(copy_of(residuals), replace, keep);
}

}  // namespace breakstat
