#include "prepare/prepare.hpp"

namespace breakstat {
namespace {

// The locations at which values were omitted.
Indices gaps_in(View<Index> kept) {
  Indices gaps;
  for (Index t = 1; t < kept.size(); ++t) {
    if (kept[t] > kept[t - 1] + 1) gaps.push_back(t);
  }
  return gaps;
}

}  // namespace

std::vector<Input> inputs_of(const Panel& panel, const Influences& influences, const Job& job) {
  std::vector<Input> inputs;
  for (Index c = 0; c < panel.channels; ++c) {
    poll_interrupt();
    const View<double> series = panel.series(0, c);
    const View<double> counts = job.sizes_of(c, panel.length);
    inputs.push_back({series, counts, {influences, standardise(series), job.kept, counts}});
  }
  return inputs;
}

Prepared prepare(const Panel& panel, Index j, const Influences& influences,
                 std::optional<Index> smoothing, const Job& job) {
  const Indices gaps = gaps_in(job.kept);
  const Smoothing rolling =
      smoothing ? Smoothing{*smoothing, *smoothing > 0} : find_smoothing(panel.series(j), gaps);
  Prepared data{rolling, Scaled(panel, j, influences, !rolling.can_be_undone)};
  Panel own = data.scaled.panel();
  if (rolling.can_be_undone) {
    for (Index c = 0; c < panel.channels; ++c) {
      const Values values = undo_smoothing(own.series(0, c), gaps, rolling.width);
      data.unsmoothed.insert(data.unsmoothed.end(), values.begin(), values.end());
    }
    own.data = data.unsmoothed.data();
  }
  data.inputs = inputs_of(own, influences, job);
  return data;
}

}  // namespace breakstat
