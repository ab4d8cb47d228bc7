// What the moving sums are divided by.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

enum class Side : char { kBoth, kLeft, kRight, kMin, kMax };
enum class LagWindow : char { kNone, kBartlett, kFlatTop };

struct MosumVariance {
  enum class Kind : char { kModel, kGlobal, kLocal, kKnown };

  Kind kind = Kind::kModel;
  Side side = Side::kBoth;
  LagWindow window = LagWindow::kNone;
  Index lags = 0;
  Values known;  // One value, or one for each location 0 ... n.
};

}  // namespace breakstat
