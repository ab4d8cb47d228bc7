#include "runtime/fft.hpp"

#include <optional>
#include <pocketfft.hpp>

#include "runtime/normal.hpp"

namespace breakstat {

// pocketfft's public calls would rebuild the plan for every transform.
struct RealFft::Plan {
  using Complex = pocketfft::detail::cmplx<Lanes>;

  pocketfft::detail::pocketfft_r<double> real;
  std::optional<pocketfft::detail::pocketfft_c<double>> half;
  std::vector<std::complex<double>> twiddles;

  explicit Plan(Index length) : real(length) {
    if (length % 2 == 1) return;
    half.emplace(length / 2);
    for (Index k = 0; 4 * k <= length; ++k) {
      twiddles.push_back(
          std::polar(1.0, 2 * kPi * static_cast<double>(k) / static_cast<double>(length)));
    }
  }

  // An even number of real values are half as many complex ones, whose transform is faster.
  void backward(Span<Lanes> x) const {
    if (!half) return real.exec(x.data(), 1.0, false);
    const Index n = x.size();
    Lanes next_real = x[1];
    const Lanes middle = x[n - 1];
    x[1] = x[0] - middle;
    x[0] += middle;
    for (Index low = 2, high = n - 2; low <= high; low += 2, high -= 2) {
      const Lanes low_real = next_real;
      const Lanes high_real = low == high ? low_real : x[high - 1];
      next_real = x[low + 1];
      const Complex sum{low_real + high_real, x[low] - x[high]};
      const Complex gap{low_real - high_real, x[low] + x[high]};
      const auto turn = twiddles[low / 2];
      const Complex odd{gap.r * turn.real() - gap.i * turn.imag(),
                        gap.r * turn.imag() + gap.i * turn.real()};
      x[low] = sum.r - odd.i;
      x[low + 1] = sum.i + odd.r;
      x[high] = sum.r + odd.i;
      x[high + 1] = odd.r - sum.i;
    }
    half->exec(reinterpret_cast<Complex*>(x.data()), 1.0, false);
  }
};

RealFft::RealFft(Index length) : plan_(std::make_shared<Plan>(length)) {}

Index RealFft::fast_length(Index at_least) {
  return static_cast<Index>(pocketfft::detail::util::good_size_real(at_least));
}

void RealFft::forward(Span<double> values) const { plan_->real.exec(values.data(), 1.0, true); }
void RealFft::forward(Span<Lanes> values) const { plan_->real.exec(values.data(), 1.0, true); }
void RealFft::backward(Span<double> values) const { plan_->real.exec(values.data(), 1.0, false); }
void RealFft::backward(Span<Lanes> values) const { plan_->backward(values); }

}  // namespace breakstat
