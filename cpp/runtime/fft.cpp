#include "runtime/fft.hpp"

#include <optional>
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

struct FloatFft::Plan {
  Index length;
  std::optional<pocketfft::detail::rfftp<float>> real;
  std::optional<pocketfft::detail::pocketfft_c<float>> complex;
};

Index FloatFft::groups_for(Index length) {
  constexpr std::size_t kLargestDirectFactor = 100;
  return pocketfft::detail::util::largest_prime_factor(length) > kLargestDirectFactor ? 2 : 1;
}

FloatFft::FloatFft(Index length) {
  const auto plan = std::make_shared<Plan>();
  plan->length = length;
  if (groups_for(length) == 1) {
    plan->real.emplace(length);
  } else {
    plan->complex.emplace(length);
  }
  plan_ = plan;
}

// The transform of A + i B is a + i b, where both a and b are real.
void FloatFft::backward(Row<float>* groups, Index stride) const {
  const auto& [n, real, complex] = *plan_;
  auto* const a = reinterpret_cast<FloatVector*>(groups);
  if (real) real->exec(a, 1.0F, false);
  if (!complex) return;
  FloatVector* const b = a + stride;
  pocketfft::detail::arr<pocketfft::detail::cmplx<FloatVector>> both(n);
  both[0] = {a[0], b[0]};
  if (n % 2 == 0) both[n / 2] = {a[n - 1], b[n - 1]};
  for (Index k = 1; 2 * k < n; ++k) {
    both[k] = {a[2 * k - 1] - b[2 * k], b[2 * k - 1] + a[2 * k]};
    both[n - k] = {a[2 * k - 1] + b[2 * k], b[2 * k - 1] - a[2 * k]};
  }
  complex->exec(both.data(), 1.0F, false);
  for (Index t = 0; t < n; ++t) {
    a[t] = both[t].r;
    b[t] = both[t].i;
  }
}

}  // namespace breakstat
