// What acts on a series besides its changes and its noise, as the user says it.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

enum class Trend : std::uint8_t { kAuto, kNone, kSteady, kPiecewise, kBends };

// Whether each segment has a slope of its own.
inline bool has_own_slopes(Trend trend) { return trend >= Trend::kPiecewise; }

enum class Transform : std::uint8_t { kNone, kAuto, kLog };

// The times and the regressors have a value for each row of the input, also for an omitted one.
struct Influences {
  Trend trend = Trend::kNone;
  Transform transform = Transform::kNone;
  Values times;                  // In usual steps. Empty stands for 0, 1, 2, ...
  Values periods;                // Increasing.
  bool chooses_periods = false;  // Whether only those are kept that the data support.
  bool undated = false;          // Whether they are mere guesses.
  bool adopts_cycle = false;     // Whether a clear one of any other length is kept too.
  Regressors regressors;
};

}  // namespace breakstat
