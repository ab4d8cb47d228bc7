// The one resampling loop.
#pragma once

#include <functional>

#include "resample/resampler.hpp"
#include "runtime/job.hpp"

namespace breakstat {

// Takes resamples first ... first + count - 1, which are the leading lanes of the group, and may
// overwrite them.
using GroupVisitor = std::function<void(Span<Lanes> group, Index first, Index count)>;

// From a group of resamples to their statistics. It may overwrite the group.
using GroupStatistic = std::function<Lanes(Span<Lanes>)>;
using FloatStatistic = std::function<Floats(const SeriesStream<Floats>&)>;

// Sees the statistic of one resample after another, and says when to stop. That takes a job with a
// single thread.
using IsEnough = std::function<bool(double)>;

// Each thread has its own copy of the visitor, which can so hold scratch memory.
void for_each_group(const Resampler& resampler, const Job& job, const GroupVisitor& prototype);

// The statistic of every resample, in the order of their numbers.
Values resample_statistic(const Resampler& resampler, const GroupStatistic& prototype,
                          const Job& job, const IsEnough& is_enough = nullptr);

// One that knows no lanes. Each group is prepared, and about `values` of the resamples are then
// read at once, one resample after another.
struct BlockStatistic {
  std::function<void(Span<Lanes>)> prepare;
  std::function<void(View<double> resamples, Span<double> statistics)> read;
  Index values;
};

Values resample_in_blocks(const Resampler& resampler, const BlockStatistic& prototype,
                          const Job& job, const IsEnough& is_enough = nullptr);

// A statistic between these bounds is computed again in double precision, since its rounding could
// change a p-value. That keeps ties, and the fine differences beside one huge outlier.
struct Recheck {
  double low;
  double high;
  std::function<GroupStatistic()> make_statistic;
};

// For a resampler that has `float_lanes`.
Values resample_in_floats(const Resampler& resampler, const FloatStatistic& prototype,
                          const Recheck& recheck, const Job& job,
                          const IsEnough& is_enough = nullptr);

}  // namespace breakstat
