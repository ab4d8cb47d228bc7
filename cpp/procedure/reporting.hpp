// What the procedures for the mean report of the background.
#pragma once

#include "procedure/outcome.hpp"
#include "segment/final_fit.hpp"

namespace breakstat {

// Records the season. With the details, it looks for another cycle in `left`, which is the series
// without the background.
inline void record_season(const Setting& setting, const Standardised& left, bool details,
                          Outcome& outcome) {
  outcome.periods = setting.season.periods;
  if (details && setting.covariates.influences().periods_in_doubt && !left.is_rounding()) {
    outcome.cycle = find_cycle(left.values, setting.covariates.uneven_times());
  }
}

// For a procedure with one step, or with several, that takes the trend as the user says.
inline void record_fit(View<double> series, const Setting& setting, const Indices& changes,
                       std::optional<OrderRange> orders, bool details, Outcome& outcome) {
  const Standardised data = standardise(series);
  const Sketch sketch{setting.covariates.influences().trend, changes};
  outcome.description = std::make_shared<const Description>(
      FinalFit(data, setting, sketch, orders).describe(sketch, details));
}

// A plot shows a change only at this level.
constexpr double kShownLevel = 0.05;

}  // namespace breakstat
