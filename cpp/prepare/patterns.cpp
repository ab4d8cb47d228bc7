#include "prepare/patterns.hpp"

#include <iterator>

#include "prepare/fold.hpp"
#include "runtime/tuning.hpp"

namespace breakstat {
namespace {

bool is_part_of(double whole, double part) { return part < whole && std::fmod(whole, part) == 0; }

void subtract_shape(double period, View<double> table, View<double> times, Span<double> x) {
  for (Index t = 0; t < x.size(); ++t) x[t] -= table[phase_cell(times[t], period, table.size())];
}

// A week of office hours has fewer levels than what a day's shape leaves of it. The day's edges can
// also hide the week from a first look. So a period is first tried as a whole, with its `parts`.
std::optional<Pattern> fit_whole(double period, View<double> parts, View<double> times,
                                 View<double> x) {
  Fold::Shape shape = Fold(x, times, period).waves_or_levels();
  if (!shape.pattern || length_of(shape.edges) >= Tuning::kFewLevels || shape.needs_waves)
    return {};
  // Those levels may be no more than the parts, over and over.
  Values beyond = copy_of(x);
  for (const double part : parts)
    subtract_shape(part, Fold(beyond, times, part).every_phase(true).table, times, beyond);
  return Fold(beyond, times, period).repeats(shape.edges) ? shape.pattern : std::nullopt;
}

}  // namespace

Season take_patterns(Values& periods, bool are_certain, const Covariates& covariates,
                     View<double> x) {
  const auto is_dense = [n = x.size()](double period) {
    return period == std::round(period) && !are_few_columns(period - 1, n);
  };
  const auto may_fold = [&](double period) {
    return period > Tuning::kLongestComplete || is_dense(period);
  };
  const Values& known = covariates.influences().periods;
  const auto parts_of = [&](double whole) {
    Values parts;
    std::copy_if(periods.begin(), periods.end(), std::back_inserter(parts), [=](double part) {
      return whole > Tuning::kLongestComplete && is_part_of(whole, part);
    });
    return parts;
  };
  Season season;
  if (static_cast<double>(x.size()) < 2 * Tuning::kLongestComplete ||
      (std::none_of(periods.begin(), periods.end(), may_fold) &&
       std::all_of(known.begin(), known.end(),
                   [&](double whole) { return parts_of(whole).empty(); })))
    return season;

  const Values times = covariates.times();
  Values left = copy_of(x);
  for (const double period : known) {
    const Values parts = parts_of(period);
    const std::optional<Pattern> whole =
        parts.empty() ? std::nullopt : fit_whole(period, parts, times, left);
    if (!whole) continue;
    subtract_shape(period, whole->table, times, left);
    season.patterns.push_back(*whole);
    season.merge({parts, {}});
    season.merge({{period}, {}});
  }
  for (const double period : std::exchange(periods, {})) {
    if (std::binary_search(season.periods.begin(), season.periods.end(), period)) continue;
    const Fold fold(left, times, period);
    const auto [table, pattern, needs_waves, edges] =
        period <= Tuning::kLongestComplete ? fold.every_phase(are_certain) : fold.waves_or_levels();
    subtract_shape(period, table, times, left);
    if (pattern && may_fold(period)) {
      season.patterns.push_back(*pattern);
      season.merge({{period}, harmonics_of(period, needs_waves ? Tuning::kLongHarmonics : 0)});
    } else {
      periods.push_back(period);
    }
  }
  return season;
}

}  // namespace breakstat
