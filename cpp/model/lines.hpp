// Straight lines that bend or jump at the changes.
#pragma once

#include <optional>

#include "model/stretch.hpp"

namespace breakstat {

using Line = Stretch<1>;

// At a bend the two lines meet, at the first time after the change. At a jump they are parallel.
enum class Turn : std::uint8_t { kBend, kJump, kBoth };

inline double line_at(const Line& line, double time) { return line.at(Line::Point(time)); }

// A line at the time of a change.
template <class T>
struct LineEnd {
  T level;
  T slope;
  double weight;  // The variances of its mean and of its slope, for values of variance 1.
  double precision;
  double reach;  // From its mean time to the change.
};

// What the lines on both sides of a change tell about it.
template <class T>
struct Knot {
  struct Estimate {
    T value;
    double information;

    T moment() const { return value * information; }
    T gain() const { return square(value) * information; }
  };

  Estimate bend;      // The difference of the slopes.
  Estimate free;      // The jump, where each side has its own slope,
  Estimate parallel;  // and where they share one.

  Knot(const LineEnd<T>& left, const LineEnd<T>& right) {
    const double weights = left.weight + right.weight;
    const double lever = left.reach * left.precision + right.reach * right.precision;
    bend = {right.slope - left.slope, 1 / (left.precision + right.precision)};
    free = {right.level - left.level, 1 / (weights + square(left.reach) * left.precision +
                                           square(right.reach) * right.precision)};
    parallel = {free.value - bend.value * (lever * bend.information),
                1 / (weights + square(left.reach - right.reach) * left.precision * right.precision *
                                   bend.information)};
  }

  // The fall in the sum of squares from one line to two that meet.
  T gain_of_bend() const { return parallel.gain() + bend.gain() - free.gain(); }
};

struct JoinedLines {
  std::vector<Line> lines;  // One for each segment.
  std::vector<Turn> turns;
  Values gains;  // For each change, the rise in the residual sum of squares without it.
};

// All changes are of one kind. Or else each is a bend or a jump, or both where that lowers the sum
// of squares by `penalty` more.
struct TurnRule {
  std::optional<Turn> kind;
  double penalty = 0;
};

// Least squares for y from this row on, in time that is linear in the changes. `times` has one
// column.
JoinedLines fit_lines(const Regressors& times, View<double> y, const Sizes& sizes,
                      View<Index> changes, TurnRule rule, Index from = 0);

// Moves each bend of lines that meet to its best place given the others. Returns whether any moved.
bool move_bends(const Regressors& times, View<double> y, const Sizes& sizes, Indices& changes,
                Index shortest);

}  // namespace breakstat
