// One search from start to end: the changes, the test for any at all, and the selection.
#pragma once

#include "calibrate/calibration.hpp"
#include "procedure/segmentation.hpp"

namespace breakstat {

// It refers to itself and to the panel, and so stays where it is made.
struct Analysis {
  // For a panel of one series. Its `season` may be known already.
  Analysis(const Panel& panel, Aspect aspect, const MultiscalePlan& plan, const Job& job,
           const Season* season = nullptr);

  // Those of the changes, each adjusted for the search.
  Values pvalues(const MultiscalePlan& plan) const;
  ChangeIntervals intervals(const MultiscalePlan& plan, const Job& job) const;
  // The score of a change at each location, in place of the nearest one or of none; or that
  // of another path, where it is higher.
  Values path(Values other = {}) const;
  // How the search saw its changes, which have these intervals, or none.
  Confidence confidence(const MultiscalePlan& plan, View<Interval> intervals,
                        bool logarithmic) const;
  Description describe(const Indices& changes, bool details, const Confidence* confidence) const;

  SearchOptions options;
  Features features;
  Pool pool;
  Calibration test;
  double threshold;
  Fit fit;
};

}  // namespace breakstat
