#include "runtime/fft.hpp"

#include <pocketfft.hpp>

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

}  // namespace breakstat
