// Straight lines that bend or jump at the changes.
#pragma once

#include "model/stretch.hpp"

namespace breakstat {

using Line = Stretch<1>;

// At a bend the two lines meet, at the first time after the change. At a jump they are parallel.
enum class Turn : std::uint8_t { kBend, kJump, kBoth };

inline double line_at(const Line& line, double time) { return line.at(Line::Point(time)); }

struct JoinedLines {
  std::vector<Line> lines;  // One for each segment.
  Values gains;             // For each change, the rise in the residual sum of squares without it.
};

// Least squares, in time that is linear in the changes. `times` has one column.
JoinedLines fit_lines(const Regressors& times, View<double> y, View<Index> changes,
                      View<Turn> turns);

}  // namespace breakstat
