// Random streams. A stream is a function of (key, series, resample) alone, so no result depends on
// the schedule, the number of threads or the width of the lanes.
#pragma once

#include <array>
#include <cstdint>

#include "runtime/span.hpp"

namespace breakstat {

using Word = std::uint64_t;

// The SplitMix64 finaliser (Steele, Lea and Flood 2014): a bijection that spreads every bit.
inline Word scramble(Word word) {
  word = (word ^ (word >> 30U)) * 0xbf58476d1ce4e5b9U;
  word = (word ^ (word >> 27U)) * 0x94d049bb133111ebU;
  return word ^ (word >> 31U);
}

struct Key {
  Word first = 0;
  Word second = 0;

  // An independent key for each number.
  Key child(Index number) const {
    const Word mixed = scramble(first + 0x9e3779b97f4a7c15U * (static_cast<Word>(number) + 1));
    const Word other = scramble(second ^ mixed);
    return {scramble(mixed + other), other};
  }
};

// Doty-Humphrey's generator SFC64, with a period of at least 2^64. W is a word, or one per lane.
template <class W>
struct Sfc64 {
  W a;
  W b;
  W c;
  W counter;

  W next() {
    const W result = a + b + counter;
    counter += Word{1};
    a = b ^ (b >> 11);
    b = c + (c << 3);
    c = ((c << 24) | (c >> 40)) + result;
    return result;
  }
};

class Stream {
 public:
  Stream() = default;
  explicit Stream(Key key) : state_{key.first, key.second, scramble(key.first ^ key.second), 1} {}

  Word next() { return state_.next(); }

  // Uniform on the open interval (0, 1).
  double uniform() { return (static_cast<double>(next() >> 12U) + 0.5) * 0x1p-52; }

 private:
  Sfc64<Word> state_{};
};

}  // namespace breakstat
