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

}  // namespace

JoinedLines fit_lines(const Regressors& times, View<double> y, View<Index> changes,
                      View<Turn> turns) {
  const Index count = changes.size();
  const auto pass = [&](const Line& line, Index j) {
    return across(line, turns[j], times[0][changes[j]]);
  };

  // Each segment's line from the values up to its end, and from those since its start.
  std::vector<Line> earlier;
  for_each_segment(changes, y.size(),
                   [&](Index from, Index to) { earlier.emplace_back(times, y, from, to); });
  std::vector<Line> later = earlier;
  for (Index j = 0; j < count; ++j) earlier[j + 1] = earlier[j + 1] + pass(earlier[j], j);
  for (Index j = count - 1; j >= 0; --j) later[j] = later[j] + pass(later[j + 1], j);

  JoinedLines joined{earlier, Values(count)};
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
