// Tests for a change in the autoregression of one or many channels: Muhsal (2013), chapters 2
// and 3.
#pragma once

#include "procedure/outcome.hpp"
#include "resample/method.hpp"
#include "runtime/job.hpp"

namespace breakstat {

// Positions count the rows of the regression: row k ends at location order + k.
struct AutoregressionOptions {
  Index order = 1;
  Index tested_lags = 1;
  bool epidemic = false;
  bool sum = false;
  bool long_run = false;
  Index first = 1;       // Where the search window starts,
  View<double> weights;  // and the weights in it.
  Index baseline = 0;  // The rows that the covariance comes from; 0 splits at the estimated change.
  Method method;
};

struct AutoregressionOutcome : TestOutcome {
  Index end = -1;
  Values shares;              // Of the statistic, for each channel.
  Index faulty_channel = -1;  // One that leaves no residuals in the baseline, but does later.
};

std::vector<AutoregressionOutcome> autoregression_test(const Panel& panel,
                                                       const AutoregressionOptions& options,
                                                       const Run& run);

// For each series the order from 1 to `highest` with the least AIC, summed over the channels.
Indices choose_orders(const Panel& panel, const Index& highest, const Run& run);

}  // namespace breakstat
