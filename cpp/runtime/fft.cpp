#include "runtime/fft.hpp"

#include <optional>
#include <pocketfft.hpp>

#include "runtime/smooth_fft.hpp"

namespace breakstat {

// pocketfft's public calls would rebuild the plan for every transform.
struct RealFft::Plan : pocketfft::detail::pocketfft_r<double> {
  using pocketfft_r::pocketfft_r;
};

RealFft::RealFft(Index length) : plan_(std::make_shared<Plan>(length)) {}

Index RealFft::fast_length(Index at_least) {
  return static_cast<Index>(pocketfft::detail::util::good_size_real(at_least));
}

void RealFft::forward(Span<double> values) const { plan_->exec(values.data(), 1.0, true); }
void RealFft::forward(Span<Lanes> values) const { plan_->exec(values.data(), 1.0, true); }
void RealFft::backward(Span<double> values) const { plan_->exec(values.data(), 1.0, false); }
void RealFft::backward(Span<Lanes> values) const { plan_->exec(values.data(), 1.0, false); }

// An even number of real values are half as many complex ones, whose transform is faster.
struct InverseFft::Plan {
  std::optional<RealFft> odd;
  std::optional<SmoothFft> smooth_half;
  std::optional<pocketfft::detail::pocketfft_c<double>> rough_half;
  std::vector<std::complex<double>> twiddles;

  explicit Plan(Index length) {
    if (length % 2 == 1) {
      odd.emplace(length);
      return;
    }
    if (SmoothFft::suits(length / 2)) {
      smooth_half.emplace(length / 2);
    } else {
      rough_half.emplace(length / 2);
    }
    twiddles = tabulate(length / 4 + 1, [length](Index k) { return root_of_unity(k, length); });
  }

  // To the spectrum of the complex series whose parts are the even and the odd real values.
  // Frequency k goes to out[place(k)].
  template <class Place>
  void fold(View<Lanes> spectrum, Span<ComplexLanes> out, Place place) const {
    const View<std::complex<double>> turns = twiddles;
    const auto write = [&](Index k, Lanes real, Lanes imag) {
      ComplexLanes& target = out[place(k)];
      target.real = real;
      target.imag = imag;
    };
    write(0, 0.0, 0.0);
    for (Index k = 1; k < turns.size(); ++k) {
      const Lanes* const low = &spectrum[2 * k - 2];
      const Lanes* const high = &spectrum[spectrum.size() - 2 * k];
      const ComplexLanes sum{low[0] + high[0], low[1] - high[1]};
      const ComplexLanes gap = ComplexLanes{low[0] - high[0], low[1] + high[1]} * turns[k];
      write(k, sum.real - gap.imag, sum.imag + gap.real);
      write(out.size() - k, sum.real + gap.imag, gap.real - sum.imag);
    }
  }

  void run(View<Lanes> spectrum, Span<Lanes> out) const {
    const Span<ComplexLanes> half(reinterpret_cast<ComplexLanes*>(out.data()), out.size() / 2);
    if (smooth_half) {
      fold(spectrum, half, [places = smooth_half->places()](Index k) { return places[k]; });
      smooth_half->backward(half);
    } else if (rough_half) {
      fold(spectrum, half, [](Index k) { return k; });
      rough_half->exec(reinterpret_cast<pocketfft::detail::cmplx<Lanes>*>(out.data()), 1.0, false);
    } else if (odd) {
      out[0] = 0.0;
      std::copy(spectrum.begin(), spectrum.end(), out.begin() + 1);
      odd->backward(out);
    }
  }
};

InverseFft::InverseFft(Index length) : plan_(std::make_shared<Plan>(length)) {}

void InverseFft::operator()(View<Lanes> spectrum, Span<Lanes> out) const {
  plan_->run(spectrum, out);
}

}  // namespace breakstat
