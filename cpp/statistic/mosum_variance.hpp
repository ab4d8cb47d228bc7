// What the moving sums are divided by.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

enum class Side : std::uint8_t { kBoth, kLeft, kRight, kMin, kMax };

struct MosumVariance {
  enum class Kind : std::uint8_t { kModel, kGlobal, kLocal, kKnown };

  Kind kind = Kind::kModel;
  Side side = Side::kBoth;
  Values lag_weights;            // Of a local variance, for the lags 1, 2, ... below the bandwidth.
  bool may_be_negative = false;  // As the function of that name says.
  Values known;                  // One value, or one for each location 0 ... n.
};

// Whether these weights of the lags 1, 2, ... can give a negative estimate.
bool may_be_negative(const Values& lag_weights);

}  // namespace breakstat
