// The test for one change in the coefficients of a regression: Andrews (1993).
#pragma once

#include "describe/outcome.hpp"
#include "null/limit.hpp"
#include "null/method.hpp"
#include "runtime/job.hpp"

namespace breakstat {

// The options for series of n values.
struct RegressionPlan {
  RegressionPlan(Index n, Regressors regressors, bool has_intercept, Functional kind, double trim,
                 const Method& chosen);

  Influences influences;
  bool intercept;
  Functional functional;
  Index first;  // The locations run from here to n - first.
  Method method;
  std::optional<Limit> limit;
};

struct RegressionOutcome : TestOutcome {
  // By least squares on each side, with any intercept first.
  Values before;
  Values after;
  std::vector<Bounds> bounds;  // Those of both, where there is a change and an intercept.
};

std::vector<RegressionOutcome> regression_test(const Panel& panel, const RegressionPlan& plan,
                                               const Run& run);

}  // namespace breakstat
