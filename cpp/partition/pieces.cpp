#include "partition/pieces.hpp"

#include "partition/places.hpp"

namespace breakstat {

Pieces fit_pieces(const Regressors& times, View<double> y, const Sizes& sizes, double penalty,
                  Index shortest, Indices known) {
  const auto gain_of_slope = [=](const Line& line) {
    return line.slopes[0] * line.moments[0] - penalty / 2;
  };
  Pieces pieces;
  const auto solve = [&](const Indices& places) {
    const std::vector<Line> blocks = fit_between<1>(places, times, y, sizes);
    Values costs{sum_of_squares(y, 0.0)};
    costs.resize(places.size(), HUGE_VAL);
    Indices starts(places.size());
    for (Index end = 1; end < length_of(places); ++end) {
      poll_interrupt_after(end);
      Line line(1);
      for (Index start = end - 1; start >= 0; --start) {
        line = blocks[start] + line;
        const double cost = costs[start] + penalty - line.count * square(line.level) -
                            larger(gain_of_slope(line), 0.0);
        if (places[end] - places[start] < shortest || cost >= costs[end]) continue;
        costs[end] = cost;
        starts[end] = start;
      }
    }
    pieces.cost = costs.back();
    Indices changes;
    for (Index i = starts.back(); i > 0; i = starts[i]) changes.push_back(places[i]);
    return Indices(changes.rbegin(), changes.rend());
  };
  constexpr Index kPlaces = 400;  // Finer than a plot shows.
  pieces.changes = solve_on_finer_grids(y.size(), kPlaces, std::move(known), solve);
  for_each_segment(pieces.changes, y.size(), [&](Index from, Index to) {
    Line& line = pieces.lines.emplace_back(times, y, from, to, sizes);
    if (gain_of_slope(line) <= 0) line.slopes[0] = 0;
  });
  return pieces;
}

}  // namespace breakstat
