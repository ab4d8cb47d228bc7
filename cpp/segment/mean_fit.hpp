// The mean of a series where it is only a nuisance, for procedures that look at the noise around
// it. It is found without resampling.
#pragma once

#include "segment/final_fit.hpp"

namespace breakstat {

struct MeanFit {
  // Clear steps, and a line or several if they fit better, beside the season and the regressors.
  MeanFit(View<double> series, const Setting& setting);

  Sketch sketch;
  Description description;
  double unit = 0;  // Of the next two, in the data.
  Values residuals;
  Values without_spikes;
};

// Whether one line fits clearly better than steps alone, in one of this many channels.
bool needs_line(View<double> series, const Setting& setting, Index channels);

}  // namespace breakstat
