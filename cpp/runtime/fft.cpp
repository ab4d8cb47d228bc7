#include "runtime/fft.hpp"

#include <pocketfft.hpp>

namespace breakstat {
namespace {

// pocketfft is written for the compiler's own vectors, whose arithmetic needs no inlining.
#ifdef __GNUC__
using DoubleVector [[gnu::vector_size(sizeof(Lanes))]] = double;
using FloatVector [[gnu::vector_size(sizeof(Row<float>))]] = float;
#else
using DoubleVector = Lanes;
using FloatVector = Row<float>;
#endif

DoubleVector* vectors(Span<Lanes> rows) { return reinterpret_cast<DoubleVector*>(rows.data()); }
FloatVector* vectors(Span<Row<float>> rows) { return reinterpret_cast<FloatVector*>(rows.data()); }

}  // namespace

Index fast_fft_length(Index at_least) {
  return static_cast<Index>(pocketfft::detail::util::good_size_real(at_least));
}

// pocketfft's public calls would rebuild the plan for every transform.
struct RealFft::Plan : pocketfft::detail::pocketfft_r<double> {
  using pocketfft_r::pocketfft_r;
};

RealFft::RealFft(Index length) : plan_(std::make_shared<Plan>(length)) {}

void RealFft::forward(Span<double> values) const { plan_->exec(values.data(), 1.0, true); }
void RealFft::forward(Span<Lanes> values) const { plan_->exec(vectors(values), 1.0, true); }
void RealFft::backward(Span<double> values) const { plan_->exec(values.data(), 1.0, false); }
void RealFft::backward(Span<Lanes> values) const { plan_->exec(vectors(values), 1.0, false); }

struct FloatFft::Plan : pocketfft::detail::pocketfft_r<float> {
  using pocketfft_r::pocketfft_r;
};

FloatFft::FloatFft(Index length) : plan_(std::make_shared<Plan>(length)) {}

void FloatFft::backward(Span<Row<float>> values) const {
  plan_->exec(vectors(values), 1.0F, false);
}

}  // namespace breakstat
