#include "prepare/prepare.hpp"

namespace breakstat {
namespace {

// The locations at which values were omitted, or with `times` also those at which dates are
// missing.
Indices gaps_in(Index n, View<Index> kept, View<double> times = {}) {
  const auto time = [=](Index t) {
    const Index row = kept.empty() ? t : kept[t];
    return times.empty() ? static_cast<double>(row) : times[row];
  };
  Indices gaps;
  for (Index t = 1; t < n; ++t) {
    if (time(t) - time(t - 1) > 1.5) gaps.push_back(t);
  }
  return gaps;
}

// A date may have been lost before the means were taken, or after. Starting anew at its place is
// right in both cases, as long as the stretches are long enough.
Smoothing smoothing_of(View<double> x, std::optional<Index> width, const Influences& influences,
                       const Job& job) {
  const Indices omitted = gaps_in(x.size(), job.kept);
  const Indices missing = gaps_in(x.size(), job.kept, influences.times);
  Smoothing found = find_smoothing(x, missing, width);
  if (!found.can_be_undone && missing != omitted) {
    found = find_smoothing(x, omitted, width);
    if (found.can_be_undone && find_smoothing(x, missing, found.width).can_be_undone)
      found.gaps = missing;
  }
  if (width > 0) found.can_be_undone = true;
  return found;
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
  const Smoothing rolling = smoothing_of(panel.series(j), smoothing, influences, job);
  const bool keeps_scale = rolling.can_be_undone && influences.transform == Transform::kAuto;
  Prepared data{rolling,
                Scaled(panel, j, keeps_scale ? Transform::kNone : influences.transform, true)};
  Panel own = data.scaled.panel();
  if (rolling.can_be_undone) {
    for (Index c = 0; c < panel.channels; ++c) {
      const Values values = undo_smoothing(own.series(0, c), rolling);
      data.unsmoothed.insert(data.unsmoothed.end(), values.begin(), values.end());
    }
    own.data = data.unsmoothed.data();
  }
  data.inputs = inputs_of(own, influences, job);
  return data;
}

}  // namespace breakstat
