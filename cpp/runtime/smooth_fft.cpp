#include "runtime/smooth_fft.hpp"

#include <numeric>

#include "runtime/normal.hpp"
#include "runtime/watchdog.hpp"

namespace breakstat {
namespace {

using Complex = std::complex<double>;

// The radices of the passes. They multiply to the length unless it has a larger prime factor.
Indices find_radices(Index length) {
  Indices radices;
  for (const Index radix : {8, 7, 5, 4, 3, 2}) {
    for (; length % radix == 0; length /= radix) radices.push_back(radix);
  }
  return radices;
}

template <Index kRadix>
const std::array<Complex, kRadix> kRoots = [] {
  std::array<Complex, kRadix> roots;
  for (Index k = 0; k < kRadix; ++k) roots[k] = root_of_unity(k, kRadix);
  return roots;
}();

template <Index kRadix>
const auto kSineRatios = [] {
  std::array<std::array<double, kRadix>, kRadix> ratios{};
  for (Index k = 1; k < kRadix; ++k) {
    for (Index j = 1; j < kRadix; ++j) {
      ratios[k][j] = root_of_unity(j * k % kRadix, kRadix).imag() / root_of_unity(k, kRadix).imag();
    }
  }
  return ratios;
}();

// GCC copies a whole struct in halves of a register, which stalls the next load.
ComplexLanes read(const ComplexLanes& value) { return {value.real, value.imag}; }

// The values out[0], out[stride], ..., which a butterfly replaces by their transform.
struct Output {
  ComplexLanes* out;
  Index stride;

  void set(Index k, Lanes real, Lanes imag) const {
    out[k * stride].real = real;
    out[k * stride].imag = imag;
  }
  void set(Index k, const ComplexLanes& value) const { set(k, value.real, value.imag); }
};

std::array<ComplexLanes, 4> transform_four(const ComplexLanes& a, const ComplexLanes& b,
                                           const ComplexLanes& c, const ComplexLanes& d) {
  return {(a + c) + (b + d), (a - c).plus_i(b - d), (a + c) - (b + d), (a - c).minus_i(b - d)};
}

template <class Input>
void butterfly_of_eight(const ComplexLanes& first, const Input& input, Output out) {
  const auto even = transform_four(first, input(2), input(4), input(6));
  const auto odd = transform_four(input(1), input(3), input(5), input(7));
  const double root = kRoots<8>[1].real();
  const ComplexLanes forwards = odd[1].plus_i(odd[1]);
  const ComplexLanes backwards = odd[3].minus_i(odd[3]);
  out.set(0, even[0] + odd[0]);
  out.set(4, even[0] - odd[0]);
  out.set(1, even[1].plus(forwards, root));
  out.set(5, even[1].plus(forwards, -root));
  out.set(2, even[2].plus_i(odd[2]));
  out.set(6, even[2].minus_i(odd[2]));
  out.set(3, even[3].plus(backwards, -root));
  out.set(7, even[3].plus(backwards, root));
}

// Inputs j and -j meet the same cosines, and opposite sines.
template <Index kRadix, class Input>
void odd_butterfly(const ComplexLanes& first, const Input& input, Output out) {
  constexpr Index kPairs = kRadix / 2;
  std::array<ComplexLanes, kPairs> sums;
  std::array<ComplexLanes, kPairs> gaps;
  ComplexLanes total = read(first);
#pragma GCC unroll 3
  for (Index j = 1; j <= kPairs; ++j) {
    const ComplexLanes low = input(j);
    const ComplexLanes high = input(kRadix - j);
    sums[j - 1] = low + high;
    gaps[j - 1] = low - high;
    total = total + sums[j - 1];
  }
  out.set(0, total);
#pragma GCC unroll 3
  for (Index k = 1; k <= kPairs; ++k) {
    ComplexLanes even = read(first);
    ComplexLanes odd = read(gaps[0]);  // In units of its first sine, which the last step applies.
#pragma GCC unroll 3
    for (Index j = 1; j <= kPairs; ++j) {
      even = even.plus(sums[j - 1], kRoots<kRadix>[j * k % kRadix].real());
      if (j > 1) odd = odd.plus(gaps[j - 1], kSineRatios<kRadix>[k][j]);
    }
    const Lanes sine(kRoots<kRadix>[k].imag());
    out.set(k, xsimd::fnma(odd.imag, sine, even.real), mul_add(odd.real, sine, even.imag));
    out.set(kRadix - k, mul_add(odd.imag, sine, even.real), xsimd::fnma(odd.real, sine, even.imag));
  }
}

// Input 0 is never turned, and so is read from the output's place.
template <Index kRadix, class Input>
void butterfly(const Input& input, Output out) {
  const ComplexLanes first = read(*out.out);
  if constexpr (kRadix == 2) {
    const ComplexLanes second = input(1);
    out.set(0, first + second);
    out.set(1, first - second);
  } else if constexpr (kRadix == 4) {
    const auto result = transform_four(first, input(1), input(2), input(3));
#pragma GCC unroll 4
    for (Index k = 0; k < 4; ++k) out.set(k, result[k]);
  } else if constexpr (kRadix == 8) {
    butterfly_of_eight(first, input, out);
  } else {
    odd_butterfly<kRadix>(first, input, out);
  }
}

template <Index kRadix>
[[gnu::flatten]] void join(Span<ComplexLanes> x, Index part, const Complex* twiddles) {
  for (ComplexLanes* block = x.begin(); block != x.end(); block += kRadix * part) {
    butterfly<kRadix>([=](Index r) { return read(block[r * part]); }, {block, part});
    for (Index j = 1; j < part; ++j) {
      const Complex* const turns = twiddles + (j - 1) * (kRadix - 1);
      butterfly<kRadix>([=](Index r) { return block[r * part + j] * turns[r - 1]; },
                        {block + j, part});
    }
  }
}

}  // namespace

Complex root_of_unity(Index k, Index n) {
  return std::polar(1.0, 2 * kPi * static_cast<double>(k) / static_cast<double>(n));
}

bool SmoothFft::suits(Index length) {
  const Indices radices = find_radices(length);
  return std::accumulate(radices.begin(), radices.end(), Index{1}, std::multiplies<>()) == length;
}

SmoothFft::SmoothFft(Index length) {
  for (const Index radix : find_radices(length)) {
    poll_interrupt();
    const Index part = length_of(places_);
    Pass& pass = passes_.emplace_back(Pass{radix, part, {}});
    for (Index j = 1; j < part; ++j) {
      for (Index r = 1; r < radix; ++r) pass.twiddles.push_back(root_of_unity(r * j, radix * part));
    }
    places_ =
        tabulate(radix * part, [&](Index k) { return k % radix * part + places_[k / radix]; });
  }
}

// Runs the first passes. A long block finishes each of its parts while that is in the cache.
void SmoothFft::transform(Span<ComplexLanes> x, Index passes) const {
  constexpr Index kCached = 512;
  Index done = 0;
  if (x.size() > kCached) {
    done = passes - 1;
    const Index part = passes_[done].part;
    for (Index from = 0; from < x.size(); from += part) transform(x.slice(from, from + part), done);
    if (part > kCached) poll_interrupt();
  }
  for (; done < passes; ++done) {
    const Pass& pass = passes_[done];
    with_constant<8>(pass.radix, [&](auto radix) {
      if constexpr (radix != 1 && radix != 6) join<radix>(x, pass.part, pass.twiddles.data());
    });
  }
}

}  // namespace breakstat
