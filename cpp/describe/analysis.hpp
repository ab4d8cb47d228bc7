// What one search and its verdict have to tell.
#pragma once

#include "calibrate/calibrate.hpp"
#include "describe/intervals.hpp"

namespace breakstat {

// It refers to both.
struct Analysis {
  const Path& path;
  const Verdict& verdict;

  ChangeIntervals intervals(std::optional<double> level, const Job& job) const;
  // The score of a change at each location, in place of the nearest one or of none; or that
  // of another search, where it is higher.
  Values scores(Values other = {}) const;
  // How the search saw its changes, which have these intervals, or none.
  Confidence confidence(std::optional<double> level, View<Interval> intervals,
                        bool logarithmic) const;
  Description fit(const Indices& changes, bool details, const Confidence* confidence) const;
};

}  // namespace breakstat
