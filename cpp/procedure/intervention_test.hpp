// The test for a jump, a new slope or both at dates that are known beforehand.
#pragma once

#include "describe/outcome.hpp"
#include "intervention/estimates.hpp"
#include "null/method.hpp"
#include "prepare/influences.hpp"
#include "runtime/job.hpp"

namespace breakstat {

struct InterventionPlan {
  Indices rows;  // These four are as in `Interventions`.
  Indices ends;
  bool jump = true;
  bool slope = false;
  double confidence_level = 0.95;
  Method method;
  Influences influences;
};

struct InterventionOutcome : TestOutcome {
  Indices locations;        // In the input.
  Values pvalues;           // Of each intervention alone.
  bool close_call = false;  // Whether a trend that was left out would do in place of the effects.
  bool fits_rates = false;  // Whether the logarithm is that of the mean.
  Values totals;
  std::vector<Bounds> total_bounds;
  // The rest belongs to the details, and is in the unit of the data.
  Values ar;
  Estimate slope;  // Before the first intervention. For logarithms, as a share of the level.
  Values coefficients;
  std::vector<Bounds> coefficient_bounds;
  InterventionCourses courses;
};

std::vector<InterventionOutcome> intervention_test(const Panel& panel, const InterventionPlan& plan,
                                                   const Run& run);

}  // namespace breakstat
