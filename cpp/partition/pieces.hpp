// The few levels and lines that follow a series best, whether or not chance could have made them.
#pragma once

#include "model/lines.hpp"

namespace breakstat {

struct Pieces {
  Indices changes;
  std::vector<Line> lines;  // A level has the slope 0.
  double cost = 0;          // The residual sum of squares and the penalties.
};

// Each piece pays `penalty`, and half as much again for a slope. `times` has one column, and y is
// multiplied by the roots of the sizes. The `known` places are always tried.
Pieces fit_pieces(const Regressors& times, View<double> y, const Sizes& sizes, double penalty,
                  Index shortest, Indices known = {});

}  // namespace breakstat
