// The core is built once for each instruction set. An engine is the way into one of these builds.
#pragma once

#include "null/bridge.hpp"
#include "null/law.hpp"
#include "procedure/autoregression_test.hpp"
#include "procedure/cusum_test.hpp"
#include "procedure/distribution_test.hpp"
#include "procedure/draw_resamples.hpp"
#include "procedure/estimate_variance.hpp"
#include "procedure/intervention_test.hpp"
#include "procedure/locate_change.hpp"
#include "procedure/regression_test.hpp"
#include "procedure/resampling_test.hpp"
#include "procedure/segment.hpp"
#include "procedure/sequential_test.hpp"
#include "simulate/simulate.hpp"

namespace breakstat {

Index lane_count();
bool all_finite(View<double> values);
double limit_critical_value(const Limit& limit, double alpha, Index threads);

// The p-value of each statistic against the draws of all. Where it is NaN, so is its p-value, and
// its draw is left out.
Values pooled_pvalues(const Values& statistics, const Values& draws);

// Its members start out pointing into the build in which it is made.
struct Engine {
  decltype(&lane_count) lanes = lane_count;
  decltype(&all_finite) finite = all_finite;
  decltype(&Watchdog::install) watch = Watchdog::install;
  decltype(&limit_critical_value) critical_value = limit_critical_value;
  decltype(&pooled_pvalues) pool = pooled_pvalues;
  decltype(&bridge_sample) bridges = bridge_sample;
  decltype(&draw_resamples) resamples = draw_resamples;
  decltype(&resample) own_resamples = resample;
  decltype(&block_length) blocks = block_length;
  decltype(&resampling_test) own_test = resampling_test;
  decltype(&simulate) simulation = simulate;
  decltype(&cusum_test) cusum = cusum_test;
  decltype(&locate_change) locate = locate_change;
  decltype(&estimate_variance) variance = estimate_variance;
  decltype(&autocorrelations) correlations = autocorrelations;
  decltype(&local_variances) local = local_variances;
  decltype(&mosum_test) mosum = mosum_test;
  decltype(&segment_at_bandwidth) one_bandwidth = segment_at_bandwidth;
  decltype(&segment) multiscale = segment;
  decltype(&intervention_test) intervention = intervention_test;
  decltype(&regression_test) regression = regression_test;
  decltype(&distribution_test) distribution = distribution_test;
  decltype(&autoregression_test) autoregression = autoregression_test;
  decltype(&sequential_test) sequential = sequential_test;
  decltype(&make_watcher) watcher = make_watcher;
};

}  // namespace breakstat
