// Learns from a history, calibrates a monitor, and replays it over any later values.
#pragma once

#include "describe/outcome.hpp"
#include "monitor/watcher.hpp"
#include "null/method.hpp"
#include "runtime/job.hpp"

namespace breakstat {

struct SequentialPlan {
  Index history = 0;  // In values.
  WatchRule rule;
  double alpha = 0.05;
  Method method;
  Influences influences;  // Of the history.
  Values times;           // Of all rows.
};

struct SequentialOutcome : TestOutcome {
  Baseline baseline;
  Alarm alarm;
  Values jumps;  // That of the alarm, for the mean. The variance has `ratios`.
};

std::vector<SequentialOutcome> sequential_test(const Panel& panel, const SequentialPlan& plan,
                                               const Run& run);

}  // namespace breakstat
