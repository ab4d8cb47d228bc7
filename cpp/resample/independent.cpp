// Resamplers for independent observations.
#include "resample/resampler.hpp"
#include "runtime/normal.hpp"

namespace breakstat {

// The inside-out form of the Fisher-Yates shuffle.
void fill_shuffled(Streams& streams, View<double> source, Span<Lanes> out) {
  streams.draw_indices<1>(source.size(), 1, [out, source](Index t, auto index) {
    const double value = source[t];
    PerLane<Lanes*> others;
    for (Index lane = 0; lane < kLanes; ++lane) others[lane] = &out[index(lane)];
    out[t] = from_lanes([&](Index lane) { return lane_of(*others[lane], lane); });
    for (Index lane = 0; lane < kLanes; ++lane) scalars(others[lane])[lane] = value;
  });
}

void fill_with_replacement(Streams& streams, View<double> source, Span<Lanes> out) {
  streams.draw_indices(out.size(), source.size(), [out, source](Index t, auto index) {
    out[t] = from_lanes([&](Index lane) { return source[index(lane)]; });
  });
}

void fill_normal(Streams& streams, Span<Lanes> out) {
  for (Index lane = 0; lane < kLanes; ++lane) {
    poll_interrupt_if_long(out.size());
    draw_normals(streams[lane], scalars(out.data()) + lane, out.size(), kLanes);
  }
}

namespace {

template <auto kFill>
class FromSource final : public Resampler {
 public:
  FromSource(Values source, Index size) : Resampler(size), source_(std::move(source)) {}
  void fill(Streams& streams, Span<Lanes> out) const override { kFill(streams, source_, out); }

 private:
  Values source_;
};

class Gaussian final : public Resampler {
 public:
  using Resampler::Resampler;
  void fill(Streams& streams, Span<Lanes> out) const override { fill_normal(streams, out); }
};

}  // namespace

ResamplerPtr make_permutation(Values source) {
  const Index size = length_of(source);
  return std::make_unique<FromSource<fill_shuffled>>(std::move(source), size);
}

ResamplerPtr make_bootstrap(Values source, Index size) {
  return std::make_unique<FromSource<fill_with_replacement>>(std::move(source), size);
}

ResamplerPtr make_gaussian(Index size) { return std::make_unique<Gaussian>(size); }

}  // namespace breakstat
