// Tests for a change in the autoregression of one or many channels: Muhsal (2013), chapters 2
// and 3.
#pragma once

#include "describe/outcome.hpp"
#include "model/score_matrices.hpp"
#include "null/limit.hpp"
#include "null/method.hpp"
#include "runtime/job.hpp"

namespace breakstat {

// What depends on the order. Positions count the rows of the regression: row k ends at location
// order + k.
struct OrderPlan {
  Index order = 1;
  Indices tested_lags;
  Index first = 1;  // The search window.
  Index last = 1;
  Index baseline = 0;  // The rows that the covariance comes from; 0 splits at the estimated change.
  Values weights;      // For each row of the window.
  std::optional<Limit> limit;  // For the asymptotic method, in one dimension.
};

struct AutoregressionPlan {
  std::vector<OrderPlan> orders;  // Consecutive ones, among which AIC chooses,
  bool by_bic = false;            // or BIC.
  Functional functional = Functional::kMax;
  bool epidemic = false;
  bool long_run = false;
  bool steep = false;         // Whether the weight stresses the ends about as gamma = 1/2 does.
  bool standardised = false;  // Whether it is exactly that, for the maximum over all rows.
  ScoreMatrices matrices;
  Method method;
};

struct AutoregressionOutcome : TestOutcome {
  Index order = 0;
  bool order_is_highest = false;  // Of several that a criterion could choose.
  double score_kurtosis = 0;      // Only with the details.
  Index end = -1;
  Values bridges;              // The variance of each in the limit.
  std::optional<Limit> limit;  // Only with the details.
};

std::vector<AutoregressionOutcome> autoregression_test(const Panel& panel,
                                                       const AutoregressionPlan& plan,
                                                       const Run& run);

}  // namespace breakstat
