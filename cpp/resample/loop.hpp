// The one resampling loop.
#pragma once

#include "resample/calibration.hpp"
#include "resample/resampler.hpp"
#include "runtime/job.hpp"

namespace breakstat {

// Calls visit(group, first, count) for resamples first ... first + count - 1, which are the leading
// lanes of `group`. Each thread has its own copy of `visit`, which may overwrite the group. On a
// single thread the groups come in order, and `visit` ends the loop by returning false.
template <class Visit>
void for_each_group(const Resampler& resampler, const Job& job, const Visit& prototype) {
  constexpr Index kValuesPerChunk = 1 << 15;  // Tens of microseconds between polls.
  const Index chunk = kLanes * divide_up(kValuesPerChunk, kLanes * resampler.size());
  const double share = job.share / static_cast<double>(job.resamples);
  bool wanted = true;
  parallel_chunks(job.resamples, chunk, job.threads, [&] {
    return [&, visit = prototype, group = std::vector<Lanes>()](Index from, Index to) mutable {
      resize_interruptibly(group, resampler.size() + resampler.spare_rows());
      for (Index first = from; first < to && wanted; first += kLanes) {
        Streams streams(job.key, first);
        resampler.fill(streams, group);
        const auto resamples = Span<Lanes>(group).first(resampler.size());
        if (!visit(resamples, first, std::min(kLanes, to - first))) wanted = false;
      }
      if (share > 0) report_progress(share * static_cast<double>(to - from));
    };
  });
}

// The statistic of every resample, in the order of their numbers.
template <class Statistic>
Values resample_statistic(const Resampler& resampler, const Statistic& prototype, const Job& job) {
  Values values(job.resamples);
  for_each_group(
      resampler, job,
      [&values, statistic = prototype](Span<Lanes> group, Index first, Index count) mutable {
        const Lanes result = statistic(group);
        std::copy_n(scalars(&result), count, &values[first]);
        return true;
      });
  return values;
}

template <class Statistic>
Calibration calibrate(const Resampler& resampler, const Statistic& prototype, Tally tally,
                      const Job& job) {
  Values values;
  if (job.stop_above >= 1) {
    values = resample_statistic(resampler, prototype, job);
    for (const double value : values) tally.add(value);
  } else {
    // Besag and Clifford (1991): the p-value of the resamples drawn so far is valid, and like the
    // full one it exceeds the level. The job has a single thread.
    values.reserve(job.resamples);
    const Index allowed = allowed_exceedances(job.resamples, job.stop_above);
    for_each_group(
        resampler, job,
        [&, statistic = prototype](Span<Lanes> group, Index /*first*/, Index count) mutable {
          const Lanes result = statistic(group);
          for (Index lane = 0; lane < count; ++lane) {
            values.push_back(lane_of(result, lane));
            tally.add(values.back());
            if (tally.exceedances() >= allowed) return false;
          }
          return true;
        });
  }
  return {tally.pvalue(), std::move(values)};
}

}  // namespace breakstat
