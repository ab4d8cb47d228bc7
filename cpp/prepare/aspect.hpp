// What is meant to change.
#pragma once

#include <cstdint>

namespace breakstat {

enum class Aspect : std::uint8_t {
  kMean,
  kCoefficients,
  kVariance,
  kMeanAndVariance,
  kDistribution,
  kAutoregression,
  kSeason,
  kCorrelation,
};

}  // namespace breakstat
