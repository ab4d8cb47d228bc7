// What the moving sums are divided by.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

enum class Side : std::uint8_t { kBoth, kLeft, kRight, kMin, kMax };
enum class LagWindow : std::uint8_t { kNone, kBartlett, kFlatTop };

struct MosumVariance {
  enum class Kind : std::uint8_t { kModel, kGlobal, kLocal, kKnown };

  Kind kind = Kind::kModel;
  Side side = Side::kBoth;
  LagWindow window = LagWindow::kNone;
  Index lags = 0;
  Values known;  // One value, or one for each location 0 ... n.
};

}  // namespace breakstat
