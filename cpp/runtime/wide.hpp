// Unsigned integers of 128 bits, which not every compiler has. They wrap around, as others do.
#pragma once

#include <cstdint>

namespace breakstat {

class Wide {
 public:
  // From one that is not negative.
  Wide(std::int64_t value = 0) : Wide(0, static_cast<std::uint64_t>(value)) {}

  friend Wide operator+(Wide a, Wide b) {
    const std::uint64_t low = a.low_ + b.low_;
    return {a.high_ + b.high_ + (low < a.low_ ? 1 : 0), low};
  }

  friend Wide operator-(Wide a, Wide b) {
    return {a.high_ - b.high_ - (a.low_ < b.low_ ? 1 : 0), a.low_ - b.low_};
  }

  friend Wide operator*(Wide a, Wide b) {
    constexpr std::uint64_t kHalf = 0xffffffffU;
    const std::uint64_t middle =
        (a.low_ >> 32U) * (b.low_ & kHalf) + ((a.low_ & kHalf) * (b.low_ & kHalf) >> 32U);
    const std::uint64_t other = (a.low_ & kHalf) * (b.low_ >> 32U) + (middle & kHalf);
    const std::uint64_t carry =
        (a.low_ >> 32U) * (b.low_ >> 32U) + (middle >> 32U) + (other >> 32U);
    return {carry + a.high_ * b.low_ + a.low_ * b.high_, a.low_ * b.low_};
  }

  Wide& operator+=(Wide other) { return *this = *this + other; }

  explicit operator double() const {
    return static_cast<double>(high_) * 0x1p64 + static_cast<double>(low_);
  }

 private:
  Wide(std::uint64_t high, std::uint64_t low) : high_(high), low_(low) {}

  std::uint64_t high_;
  std::uint64_t low_;
};

}  // namespace breakstat
