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

Knot<double> knot_between(const Line& left, const Line& right, double time) {
  const auto end = [time](const Line& line) {
    return LineEnd<double>{line_at(line, time), line.slopes[0], 1 / line.count,
                           1 / larger(line.products(0, 0), 1e-100), time - line.centre[0]};
  };
  return {end(left), end(right)};
}

Turn choose_turn(const Line& left, const Line& right, double time, double penalty) {
  // What each loses against both.
  const Knot<double> knot = knot_between(left, right, time);
  if (smaller(knot.free.gain(), knot.bend.gain()) > penalty) return Turn::kBoth;
  return knot.free.gain() < knot.bend.gain() ? Turn::kBend : Turn::kJump;
}

}  // namespace

JoinedLines fit_lines(const Regressors& times, View<double> y, const Sizes& sizes,
                      View<Index> changes, TurnRule rule, Index from) {
  const Index count = changes.size();
  std::vector<Turn> turns(count, rule.kind.value_or(Turn::kJump));
  const auto pass = [&](const Line& line, Index j) {
    return across(line, turns[j], times[0][changes[j]]);
  };

  // Each segment's line from the values up to its end, and from those since its start.
  std::vector<Line> earlier;
  for_each_segment(changes, y.size(), [&](Index start, Index to) {
    earlier.emplace_back(times, y, std::max(start, from), to, sizes);
  });
  std::vector<Line> later = earlier;
  for (Index j = 0; j < count; ++j) {
    if (!rule.kind)
      turns[j] = choose_turn(earlier[j], later[j + 1], times[0][changes[j]], rule.penalty);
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

bool move_bends(const Regressors& times, View<double> y, const Sizes& sizes, Indices& changes,
                Index shortest) {
  const Index count = length_of(changes);
  const auto fit = [&](Index from, Index to) { return Line(times, y, from, to, sizes); };
  const auto pass = [&](const Line& line, Index j) {
    return across(line, Turn::kBend, times[0][changes[j]]);
  };
  const auto end_of = [&](Index j) { return j + 1 < count ? changes[j + 1] : y.size(); };
  // What the values beyond each change's right neighbour tell.
  std::vector<Line> later(count, Line(1));
  for (Index j = count - 1; j > 0; --j)
    later[j - 1] = pass(fit(changes[j], end_of(j)) + later[j], j);

  bool has_moved = false;
  Line earlier(1);
  std::vector<Line> right;
  for (Index j = 0; j < count; ++j) {
    const Index from = j == 0 ? 0 : changes[j - 1];
    const Index to = end_of(j);
    poll_interrupt_after(to - from);
    right.assign(1, later[j]);
    for (Index t = to - 1; t > from; --t) right.push_back(fit(t, t + 1) + right.back());
    const auto gain = [&](const Line& left, Index at) {
      return knot_between(left, right[to - at], times[0][at]).gain_of_bend();
    };
    constexpr double kTied = 1e-9;
    double best = gain(earlier + fit(from, changes[j]), changes[j]) * (1 + kTied);
    Line left = earlier + fit(from, from + shortest);
    for (Index at = from + shortest; at <= to - shortest; left = left + fit(at, at + 1), ++at) {
      if (gain(left, at) <= best) continue;
      best = gain(left, at) * (1 + kTied);
      changes[j] = at;
      has_moved = true;
    }
    earlier = pass(earlier + fit(from, changes[j]), j);
  }
  return has_moved;
}

}  // namespace breakstat
