// How the evidence at all locations becomes one number.
#pragma once

#include <cstdint>

namespace breakstat {

enum class Functional : std::uint8_t { kMax, kSum };

}  // namespace breakstat
