// Runs a procedure on the logarithms of a series, and brings its fit back to the unit of the data.
#pragma once

#include "describe/non_negative.hpp"
#include "prepare/scale.hpp"
#include "runtime/memory.hpp"

namespace breakstat {

// Says which scale it was, and names a channel that has no logarithms.
void record_scale(const Scaled& scaled, Outcome& outcome);

void exponentiate(Values& values);

// For a description of logarithms. Its spreads and coefficients stay as they are.
Description undo_logarithms(Description fit);

// For one whose logarithms are undone, if this was added before they were taken.
void remove_offset(double offset, Description& fit);
void remove_offset(double offset, Effects& effects);

// Returns analyse(panel of one series, job) for every series.
template <class Analyse>
auto for_each_scaled(const Panel& panel, const Influences& influences, const Run& run,
                     const Analyse& analyse) {
  return for_each_series(run, [&](Index j, const Job& job) {
    const Scaled scaled(panel, j, influences.transform);
    auto outcome = analyse(scaled.panel(), job);
    record_scale(scaled, outcome);
    if constexpr (std::is_base_of_v<TestOutcome, decltype(outcome)>) {
      if (scaled.is_logarithmic() && job.details && outcome.scanned.empty())
        outcome.scanned = copy_of(scaled.panel().series(0));
    }
    if (const auto& fit = outcome.description; fit && scaled.is_logarithmic())
      *fit = undo_logarithms(std::move(*fit));
    keep_non_negative(scaled, outcome);
    return outcome;
  });
}

}  // namespace breakstat
