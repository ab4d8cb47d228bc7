// The last stage of `segment`: one final fit, with its effects, its intervals and its outline.
#pragma once

#include "describe/season_changes.hpp"

namespace breakstat {

// What the user wants to be told.
struct Wishes {
  double alpha;
  std::optional<double> confidence_level;
  Filters filters;
};

// With `seasons`, what was `found` is in the rest that they leave of the data.
SegmentOutcome describe(const Prepared& data, const Analysis& found, const Wishes& wishes,
                        const Job& job, const SeasonChanges* seasons = nullptr);

}  // namespace breakstat
