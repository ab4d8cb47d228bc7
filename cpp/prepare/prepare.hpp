// The first stage of `segment`: what is settled before any change is looked for.
#pragma once

#include "prepare/scale.hpp"
#include "prepare/setting.hpp"
#include "prepare/smoothing.hpp"

namespace breakstat {

// One channel of the user's series.
struct Input {
  View<double> series;
  View<double> counts;  // Any sample sizes.
  Setting setting;
};

// For a panel of one series.
std::vector<Input> inputs_of(const Panel& panel, const Influences& influences, const Job& job);

struct Prepared {
  Smoothing smoothing;
  Scaled scaled;
  Values unsmoothed{};          // One channel after another, if a rolling mean was undone.
  std::vector<Input> inputs{};  // They refer to one of the above.
};

// For series j. `smoothing` is the width of a rolling mean, or 0. Without it, one is looked for.
Prepared prepare(const Panel& panel, Index j, const Influences& influences,
                 std::optional<Index> smoothing, const Job& job);

}  // namespace breakstat
