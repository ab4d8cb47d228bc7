// A user's own statistic on our null models, and the resamples themselves.
#pragma once

#include <functional>

#include "describe/outcome.hpp"
#include "null/method.hpp"
#include "runtime/job.hpp"

namespace breakstat {

// Writes a statistic for each series of the panel, or NaN where it fails.
using OwnStatistic = std::function<void(const Panel&, Span<double>)>;

struct ResamplingPlan {
  OwnStatistic statistic;
  Index block = 1;  // About how many values it takes at once.
  bool studentise = true;
  Method method;
};

struct ResamplingOutcome : TestOutcome {
  Index failed_resample = -1;  // Of a faulty series. The data themselves count as -1.
};

std::vector<ResamplingOutcome> resampling_test(const Panel& panel, const ResamplingPlan& plan,
                                               const Run& run);

// Of the panel's first series and in its unit, laid out as a `Panel`.
Values resample(const Panel& panel, const Method& method, bool without_change, const Run& run);

// The longest that any channel of the first series needs.
Index block_length(const Panel& panel);

}  // namespace breakstat
