// How large the statistics of an interrupted time series get without any effect.
#pragma once

#include "intervention/interrupted.hpp"
#include "null/law.hpp"
#include "runtime/job.hpp"

namespace breakstat {

struct InterventionLaws {
  std::vector<NullLaw> all;  // For each hypothesis.
  Index tuning = -1;         // The order or the block length.
};

InterventionLaws laws_without_effect(const Interrupted& found, View<Hypothesis> hypotheses,
                                     const Method& method, const Job& job);

}  // namespace breakstat
