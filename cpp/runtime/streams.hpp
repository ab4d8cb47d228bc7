// The random streams of a group of resamples, which advance together in SIMD registers.
#pragma once

#include <algorithm>

#ifdef __SSE2__
#include <immintrin.h>
#endif

#include "runtime/lanes.hpp"
#include "runtime/random.hpp"
#include "runtime/watchdog.hpp"

namespace breakstat {

// The products of the low halves of words. x86 has an instruction for them at each width.
template <class Words>
Words multiply_low_halves(Words a, Words b) {
#ifdef __SSE2__
  if constexpr (sizeof(Words) == 16) return _mm_mul_epu32(a, b);
  if constexpr (sizeof(Words) == 32) return _mm256_mul_epu32(a, b);
  if constexpr (sizeof(Words) == 64) return _mm512_mul_epu32(a, b);
#endif
  return (a & Words(0xffffffffU)) * (b & Words(0xffffffffU));
}

class Streams {
 public:
  // For resamples first, first + 1, ... of the series with this key.
  Streams(Key series, Index first) {
    std::array<PerLane<Word>, 3> seeds{};
    for (Index lane = 0; lane < kLanes; ++lane) {
      single_[lane] = Stream(series.child(first + lane));
      for (auto& seed : seeds) seed[lane] = single_[lane].next();
    }
    joint_ = {Words::load_unaligned(seeds[0].data()), Words::load_unaligned(seeds[1].data()),
              Words::load_unaligned(seeds[2].data()), Words(1)};
  }

  // For draws that take a varying number of words.
  Stream& operator[](Index lane) { return single_[lane]; }

  // Calls use(t, index) for t = 0 ... count - 1, where index(lane) is uniform below
  // bound + t * kGrowth. No bound may reach 2^32.
  template <Index kGrowth = 0, class Use>
  [[gnu::always_inline]] void draw_indices(Index count, Index bound, Use use) {
    constexpr Index kRowsBetweenPolls = kRows * 1024;
    Products products;
    for (Index from = 0; from < count; from += kRows) {
      if (from % kRowsBetweenPolls == 0 && from > 0) poll_interrupt();
      const Index rows = std::min(kRows, count - from);
      multiply<kGrowth>(products, rows, bound + from * kGrowth);
#pragma GCC unroll 2
      for (Index t = 0; t < rows; ++t) {
        use(from + t,
            [&row = products[t]](Index lane) { return static_cast<Index>(row[lane] >> 32U); });
      }
    }
  }

  // Calls use(t, values[t] with a random sign in each lane) for from <= t < to. A word gives 64
  // signs.
  template <class Use>
  [[gnu::always_inline]] void flip_signs(View<double> values, Index from, Index to, Use use) {
    constexpr Index kBits = 64;
    const Words sign_bit(Word{1} << 63U);
    for (Index start = from; start < to; start += kBits) {
      if ((start - from) % kLongSeries == 0 && start > from) poll_interrupt();
      Words bits = joint_.next();
      const Index end = std::min(start + kBits, to);
#pragma GCC unroll 2
      for (Index t = start; t < end; ++t, bits += bits) {
        use(t, Lanes(values[t]) ^ xsimd::bitwise_cast<double>(bits & sign_bit));
      }
    }
  }

 private:
  using Words = xsimd::batch<Word>;
  using Halves = xsimd::batch<std::uint32_t>;
  static constexpr Index kRows = 64;
  using Products = std::array<PerLane<Word>, kRows>;

  // Lemire (2019): the high half of (32 random bits) * bound is the index, and it is unbiased if
  // the rare products with a small low half are drawn again. A word gives two indices.
  template <Index kGrowth>
  void multiply(Products& products, Index rows, Index bound) {
    Sfc64<Words> generator = joint_;  // A local copy stays in registers.
    Words bounds(static_cast<Word>(bound));
    Halves least(0xffffffffU);
    const auto emit = [&](Index t, Words bits) {
      const Words product = multiply_low_halves(bits, bounds);
      product.store_unaligned(products[t].data());
      least = xsimd::min(least, xsimd::bitwise_cast<std::uint32_t>(product));
      bounds += Word{kGrowth};
    };
#pragma GCC unroll 4
    for (Index t = 0; t < rows; t += 2) {
      const Words bits = generator.next();
      emit(t, bits);
      emit(t + 1, bits >> 32);
    }
    joint_ = generator;
    const Words low_halves = xsimd::bitwise_cast<Word>(least) & Words(0xffffffffU);
    if (xsimd::any(low_halves < bounds)) redraw_biased(products, rows, bound, kGrowth);
  }

  void redraw_biased(Products& products, Index rows, Index bound, Index growth) {
    for (Index t = 0; t < rows; ++t) {
      const auto outcomes = static_cast<std::uint32_t>(bound + t * growth);
      const auto is_biased = [outcomes](Word product) {
        const auto low = static_cast<std::uint32_t>(product);
        return low < outcomes && low < (0 - outcomes) % outcomes;
      };
      for (Index lane = 0; lane < kLanes; ++lane) {
        Word& product = products[t][lane];
        while (is_biased(product)) product = (single_[lane].next() >> 32U) * outcomes;
      }
    }
  }

  PerLane<Stream> single_;
  Sfc64<Words> joint_{};
};

}  // namespace breakstat
