#include "procedure/draw_resamples.hpp"

#include "resample/loop.hpp"

namespace breakstat {

Values draw_resamples(View<double> source, const Method& method, Index size, const Run& run) {
  const auto resampler = make_resampler(tune(method, source), source, size);
  const Index n = resampler->size();
  Values rows(run.details ? run.resamples * n : 0);
  const Job job{run.key.child(run.series_numbers[0]), run.resamples, run.threads};
  for_each_group(*resampler, job, [&](Span<Lanes> group, Index first, Index count) {
    for (Index lane = 0; lane < count && run.details; ++lane) {
      for (Index t = 0; t < n; ++t) rows[(first + lane) * n + t] = lane_of(group[t], lane);
    }
    return true;
  });
  return rows;
}

}  // namespace breakstat
