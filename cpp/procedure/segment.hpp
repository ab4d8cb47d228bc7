// All changes in the mean: Muhsal (2013), section 5.3.2, at one bandwidth, and a multiscale
// version.
#pragma once

#include <optional>

#include "limit/limit.hpp"
#include "procedure/mosum_test.hpp"
#include "segment/rules.hpp"

namespace breakstat {

struct SegmentOptions {
  Method method;
  double alpha = 0.05;
  std::optional<double> confidence_level;

  // One bandwidth.
  std::optional<MosumOptions> single;
  Rule rule;
  Gumbel limit;

  // Many; with none, the default ones.
  Indices bandwidths;
};

struct SegmentOutcome : TestOutcome {
  double threshold = 0;
  Indices bandwidths;
  Indices locations;
  Values pvalues;
  Values means;
  Indices intervals;
  Indices simultaneous_intervals;
};

std::vector<SegmentOutcome> segment(const Panel& panel, const SegmentOptions& options,
                                    const Run& run);

}  // namespace breakstat
