#include "estimate/description.hpp"

namespace breakstat {

void Description::cut(Index j, double time, double span) {
  const auto repeat = [j, count = length_of(levels)](auto& field) {
    const Index width = length_of(field) / count;
    const std::vector own(field.begin() + j * width, field.begin() + (j + 1) * width);
    field.insert(field.begin() + j * width, own.begin(), own.end());
  };
  for (Values* field : {&levels, &slopes, &coefficients, &intercepts, &spreads}) repeat(*field);
  for (auto* field : {&level_bounds, &slope_bounds, &coefficient_bounds}) repeat(*field);
  levels[j + 1] += slopes[j] * time;
  intercepts[j + 1] += slopes[j] * time;
  for (Values* field : {&before, &after}) field->insert(field->begin() + j, levels[j + 1]);
  for (Values* field : {&shares, &sizes}) field->insert(field->begin() + j, 0);
  if (level_bounds.empty()) return;

  // The band is convex, so its chords hold it.
  Bounds* const band = &level_bounds[j * kPlaces];
  const auto at = [first = band[0], middle = band[1], last = band[2], span](double passed) {
    const double share = 2 * passed / span - 1;
    const Bounds end = share < 0 ? first : last;
    return Bounds{middle.low + std::abs(share) * (end.low - middle.low),
                  middle.high + std::abs(share) * (end.high - middle.high)};
  };
  band[1] = at((time - 1) / 2);
  band[2] = at(time - 1);
  band[kPlaces] = at(time);
  band[kPlaces + 1] = at((time + span) / 2);
}

}  // namespace breakstat
