#include "procedure/draw_resamples.hpp"

#include <deque>

#include "null/null_model.hpp"

namespace breakstat {

Values draw_resamples(const Panel& panel, const Method& method, Index size, const Run& run) {
  std::deque<NoChange> models;
  std::vector<NullSource> sources;
  sources.reserve(panel.channels);
  for (Index c = 0; c < panel.channels; ++c)
    sources.push_back({&models.emplace_back(panel.series(0, c))});
  const NullModel null = NullModel::join(NullModel::for_channels(method, sources, size));
  const Index n = null.resampler()->size();
  Values rows(run.resamples * n);
  const Job job{run.key.child(run.series_numbers[0]), run.resamples, run.threads};
  for_each_group(*null.resampler(), job, [&](Span<Lanes> group, Index first, Index count) {
    write_lanes(group, count, &rows[first * n]);
  });
  return rows;
}

}  // namespace breakstat
