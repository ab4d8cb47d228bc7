// What the data say: whether a series changed, follows a line, wanders or is steady, and what else
// would explain it about as well.
#pragma once

#include "search/trend.hpp"

namespace breakstat {

// The first three are in the order in which a channel speaks for its pool.
enum class Explanation : std::uint8_t {
  kSteady,
  kTrend,
  kWanders,
  kChanges,
  kSteps,
  kBends,
  kNone
};

struct Account {
  Explanation verdict = Explanation::kSteady;
  Explanation rival = Explanation::kNone;
};

// One series, with its significant changes if there are any.
struct Witness {
  const ChannelFit& fit;
  const Setting& setting;
  Trend trend;
  bool has_own_columns = false;  // Whether the season or the regressors change too.
  bool close_call = false;       // As in `Reading`.
  Index channels = 1;            // It is one of so many.
};

Account account_of(const Witness& witness);

// For steps that no search has fitted, in a series without a season or regressors.
Account account_of_steps(View<double> x, View<Index> changes, Trend trend);

}  // namespace breakstat
