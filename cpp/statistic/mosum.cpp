#include "statistic/mosum.hpp"

namespace breakstat {

std::optional<double> scan_in_stretches(const MosumDesign& design, View<double> x, Values& path) {
  // The stretches overlap by two bandwidths. This many locations keep the overlap small, and a
  // stretch in the cache.
  const Index bandwidth = design.sums.bandwidth();
  const Index count = std::max<Index>(4 * bandwidth, 2048);
  const bool is_local = design.variance.kind == MosumVariance::Kind::kLocal &&
                        !design.variance.may_be_negative;  // Its floor comes from the whole series.

  constexpr Index kFewestStretches = 8;
  if (!is_local || !design.sums.is_polynomial() || x.size() < kFewestStretches * count) return {};

  const Index length = count + 2 * bandwidth - 1;
  WindowScan<Lanes> scan(design);
  std::vector<Lanes> stretches(length);
  std::vector<Lanes> paths(length + 1);
  Lanes largest(0.0);
  reserve_long(path, x.size() + 1);
  for (Index first = 0; first + 2 * bandwidth <= x.size(); first += kLanes * count) {
    poll_interrupt();
    // The path grows just ahead of the scan, and so is written while it is in the cache.
    path.resize(std::min(first + kLanes * count + 2 * bandwidth, x.size() + 1), std::nan(""));
    PerLane<const double*> sources;
    PerLane<double*> targets;
    for (Index lane = 0; lane < kLanes; ++lane) {
      const Index start = std::min(first + lane * count, x.size() - length);
      sources[lane] = &x[start];
      targets[lane] = &path[start + bandwidth];
    }
    interleave(sources, stretches);
    largest = larger(largest, scan.with_local_variance(stretches, paths));
    separate(View<Lanes>(paths).slice(bandwidth, bandwidth + count), targets);
  }
  return xsimd::reduce_max(largest);
}

}  // namespace breakstat
