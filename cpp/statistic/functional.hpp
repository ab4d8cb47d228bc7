// How the evidence at all locations becomes one number.
#pragma once

namespace breakstat {

enum class Functional : char { kMax, kSum };

}  // namespace breakstat
