// Which CUSUM statistic is meant.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

enum class CusumKind : std::uint8_t { kMax, kSum, kRange };

struct CusumDesign {
  CusumKind kind = CusumKind::kMax;
  Values weights;  // 1 / q(k / n) for k = 0 ... n, and 0 where the statistic does not look.
  Values resample_weights;  // The same for resamples, if they are shorter.
};

}  // namespace breakstat
