#include "resample/loop.hpp"

namespace breakstat {

void for_each_group(const Resampler& resampler, const Job& job, const GroupVisitor& prototype) {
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

Values resample_statistic(const Resampler& resampler, const GroupStatistic& prototype,
                          const Job& job) {
  Values values(job.resamples);
  for_each_group(resampler, job,
                 [&values, statistic = prototype](Span<Lanes> group, Index first, Index count) {
                   const Lanes result = statistic(group);
                   std::copy_n(scalars(&result), count, &values[first]);
                   return true;
                 });
  return values;
}

}  // namespace breakstat
