// Confidence intervals for changes that several channels share.
#pragma once

#include "pool/pooled_fit.hpp"
#include "segment/intervals.hpp"

namespace breakstat {

// As for one channel, but a sieve draws signs, so that the channels keep their dependence.
ChangeIntervals profile_intervals(const PooledFit& fit, const Method& method, double level,
                                  const Job& job);

// What gives the interval of its only change at any level, and the order or the block length.
std::pair<IntervalBasis, Index> profile_basis(const PooledFit& fit, const Method& method,
                                              const Job& job);

}  // namespace breakstat
