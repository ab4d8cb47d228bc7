// What a monitor watches for, and what it has learnt from its history. A saved monitor holds these.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

enum class Direction : std::uint8_t { kBoth, kUp, kDown };

struct WatchRule {
  bool of_variance = false;
  Direction direction = Direction::kBoth;
  Index horizon = 0;
  double min_jump = 0;  // In the unit of the data.
};

// The fit to a history, or to each of a group of resampled ones.
template <class T>
struct Norm {
  // The level and the slope at the middle of the history, and then a cosine and a sine for each
  // frequency.
  std::vector<T> coefficients;
  std::vector<T> autoregression;
  T deviation{1.0};  // Of the innovations.
  T score_mean{0.0};
  T score_deviation{1.0};
  T clustering{0.0};  // The slowly fading correlation that the scores are taken to have.
};

struct Baseline {
  // The norm is for (value - centre) / unit.
  double centre = 0;
  double unit = 1;
  bool with_line = false;
  Values frequencies;
  Norm<double> norm;
  double threshold = 0;
};

}  // namespace breakstat
