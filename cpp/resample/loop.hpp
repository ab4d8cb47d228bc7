// The one resampling loop.
#pragma once

#include <functional>

#include "resample/resampler.hpp"
#include "runtime/job.hpp"

namespace breakstat {

// Takes resamples first ... first + count - 1, which are the leading lanes of the group, and may
// overwrite them. Returning false ends a loop on a single thread, where the groups come in order.
using GroupVisitor = std::function<bool(Span<Lanes> group, Index first, Index count)>;

// From a group of resamples to their statistics. It may overwrite the group.
using GroupStatistic = std::function<Lanes(Span<Lanes>)>;

// Each thread has its own copy of the visitor, which can so hold scratch memory.
void for_each_group(const Resampler& resampler, const Job& job, const GroupVisitor& prototype);

// The statistic of every resample, in the order of their numbers.
Values resample_statistic(const Resampler& resampler, const GroupStatistic& prototype,
                          const Job& job);

}  // namespace breakstat
