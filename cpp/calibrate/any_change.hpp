// The test of `segment` for any change at all.
#pragma once

#include "search/search.hpp"

namespace breakstat {

struct Calibration {
  double statistic;
  double pvalue;
  NullLaw law;  // That of the scan at many bandwidths.
  Index block_length = -1;
  Values path{};
};

Calibration test_for_any_change(const Path& path, const Job& job);

}  // namespace breakstat
