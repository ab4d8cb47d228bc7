// The mean of a series where it is only a nuisance, for procedures that look at the noise around
// it. It is found without resampling.
#pragma once

#include "estimate/final_fit.hpp"
#include "runtime/tuning.hpp"

namespace breakstat {

struct MeanFit {
  // Clear changes under this trend, beside the season and the regressors.
  MeanFit(View<double> series, const Setting& setting, Trend trend, const Tuning& tuning,
          bool weighs = false);

  Structure structure;
  Description description;
  double unit = 0;  // Of the next two, which are multiplied by the roots of the sizes.
  Values residuals;
  Values without_spikes;
};

}  // namespace breakstat
