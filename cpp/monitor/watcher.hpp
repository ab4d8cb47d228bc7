// A monitor's state: all that it has seen, and its alarm.
#pragma once

#include <cmath>
#include <memory>

#include "monitor/baseline.hpp"

namespace breakstat {

// It stays as it was when it was raised. Positions count the rows of the history too.
struct Alarm {
  Index at = 0;  // 0 without one.
  Index location = 0;
  Index first_after = 0;  // The first row from there on that is not missing.
  bool upwards = false;
  double jump = std::nan("");
  double ratio = std::nan("");
};

struct Record {
  // For each row. A missing value is NaN, and so is its evidence, and that of the history.
  Values values;
  Values times;
  Values expected;
  Values evidence;

  double latest = std::nan("");  // The last evidence that is known.
  double highest = 0;
  Alarm alarm;
};

class Watcher {
 public:
  Watcher() = default;
  Watcher(const Watcher&) = delete;
  Watcher& operator=(const Watcher&) = delete;
  virtual ~Watcher() = default;

  // It takes all the values or none. Without times, each comes one step after the last.
  virtual void add(View<double> values, View<double> times) = 0;
  virtual const Record& record() const = 0;
};

std::unique_ptr<Watcher> make_watcher(const WatchRule& rule, const Baseline& baseline,
                                      const Values& history, const Values& times);

}  // namespace breakstat
