#include "model/lines.hpp"

namespace breakstat {
namespace {

// What a line tells about its neighbour across a change at this time.
Line across(Line line, Turn turn, double time) {
  if (turn == Turn::kJump) {
    line.count = 0;
    return line;
  }
  Line told(1);
  if (turn == Turn::kBend && line.products(0, 0) > 0) {
    told.count = 1 / (1 / line.count + square(time - line.centre[0]) / line.products(0, 0));
    told.centre[0] = time;
    told.level = line_at(line, time);
  }
  return told;
}

Turn choose_turn(const Line& left, const Line& right, double time, double penalty) {
  const auto end = [time](const Line& line) {
    return LineEnd<double>{line_at(line, time), line.slopes[0], 1 / line.count,
                           1 / larger(line.products(0, 0), 1e-100), time - line.centre[0]};
  };
  // What each loses against both.
  const Knot<double> knot(end(left), end(right));
  if (smaller(knot.free.gain(), knot.bend.gain()) > penalty) return Turn::kBoth;
  return knot.free.gain() < knot.bend.gain() ? Turn::kBend : Turn::kJump;
}

}  // namespace

JoinedLines fit_lines(const Regressors& times, View<double> y, const Sizes& sizes,
                      View<Index> changes, std::optional<double> penalty) {
  const Index count = changes.size();
  std::vector<Turn> turns(count, Turn::kJump);
  const auto pass = [&](const Line& line, Index j) {
    return across(line, turns[j], times[0][changes[j]]);
  };

  // Each segment's line from the values up to its end, and from those since its start.
  std::vector<Line> earlier;
  for_each_segment(changes, y.size(),
                   [&](Index from, Index to) { earlier.emplace_back(times, y, from, to, sizes); });
  std::vector<Line> later = earlier;
  for (Index j = 0; j < count; ++j) {
    if (penalty) turns[j] = choose_turn(earlier[j], later[j + 1], times[0][changes[j]], *penalty);
    earlier[j + 1] = earlier[j + 1] + pass(earlier[j], j);
  }
  for (Index j = count - 1; j >= 0; --j) later[j] = later[j] + pass(later[j + 1], j);

  JoinedLines joined{earlier, turns, Values(count)};
  for (Index j = count - 1; j >= 0; --j) {
    joined.lines[j] = earlier[j] + pass(later[j + 1], j);
    if (turns[j] == Turn::kJump) joined.lines[j].slopes = joined.lines[j + 1].slopes;
    const Line without = earlier[j] + later[j + 1];
    joined.gains[j] = earlier[j].distance(joined.lines[j], without) +
                      later[j + 1].distance(joined.lines[j + 1], without);
  }
  return joined;
}

}  // namespace breakstat
