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
  bool may_be_negative = false;  // Whether these weights can give a negative estimate.
  Values known;                  // One value, or one for each location 0 ... n.
};

}  // namespace breakstat
