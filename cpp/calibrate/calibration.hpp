// The test of `segment` for any change at all.
#pragma once

#include "search/pool.hpp"

namespace breakstat {

struct Calibration {
  double statistic;
  double pvalue;
  NullLaw law;  // That of the scan at many bandwidths.
  Index block_length = -1;
  Values path{};
};

// For channels that have been searched.
Calibration calibrate(const Pool& pool, const Method& method, const Indices& bandwidths,
                      const Job& job);

}  // namespace breakstat
