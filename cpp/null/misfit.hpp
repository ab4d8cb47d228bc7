// Spots noise on which a method is known to reject far too often.
#pragma once

#include <cmath>

#include "null/method.hpp"

namespace breakstat {

enum class Misfit : std::uint8_t {
  kNone,
  kDependent,   // The method takes the noise for independent.
  kPersistent,  // It needs more values than that for so long a memory.
  kUneven,      // It takes the spread for constant.
};

// What a statistic allows for by itself.
struct Allowance {
  double lags = HUGE_VAL;  // Of the dependence, where the method does not assume independence.
  bool uneven_spread = false;
  bool long_memory = false;
};

// That of a scan which is divided by its exact deviation under a fitted autoregression.
constexpr Allowance kFittedScan{HUGE_VAL, false, true};

// For standardised scores, with the changes that the procedure believes in.
Misfit diagnose_misfit(const Method& method, Allowance allowance, View<double> scores,
                       View<Index> changes);

}  // namespace breakstat
