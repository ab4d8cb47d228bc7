// Resamplers that keep blocks of neighbouring observations together.
#include "resample/resampler.hpp"

namespace breakstat {
namespace {

// Künsch (1989); circular as in Politis and Romano (1992); without overlap as in Carlstein (1986).
// The last block is cut to fit.
class BlockBootstrap final : public Resampler {
 public:
  BlockBootstrap(Values source, const Method& method, Index size)
      : Resampler(size),
        source_(std::move(source)),
        length_(method.length),
        spacing_(method.overlapping ? 1 : method.length) {
    const Index n = length_of(source_);
    starts_ = (method.circular ? n - 1 : n - length_) / spacing_ + 1;
    source_.resize(n + length_ - 1);
    std::copy_n(source_.begin(), length_ - 1, source_.begin() + n);
  }

  void fill(Streams& streams, Span<Lanes> out) const override {
    const auto copy_block = [out, source = source_.data(), length = length_, spacing = spacing_](
                                Index block, auto start) {
      PerLane<const double*> blocks;
      for (Index lane = 0; lane < kLanes; ++lane) blocks[lane] = source + start(lane) * spacing;
      interleave(blocks, out.slice(block * length, std::min((block + 1) * length, out.size())));
    };
    streams.draw_indices(divide_up(out.size(), length_), starts_, copy_block);
  }

 private:
  Values source_;
  Index length_;
  Index spacing_;
  Index starts_ = 0;
};

// Kirch (2007). A shorter last block is shuffled with the others.
class BlockPermutation final : public Resampler {
 public:
  BlockPermutation(Values source, Index length)
      : Resampler(length_of(source)), source_(std::move(source)), length_(length) {
    for (Index start = 0; start < size(); start += length) {
      starts_.push_back(static_cast<double>(start));
    }
  }

  void fill(Streams& streams, Span<Lanes> out) const override {
    std::vector<Lanes> shuffled(starts_.size());
    fill_shuffled(streams, starts_, shuffled);
    for (Index lane = 0; lane < kLanes; ++lane) {
      double* const target = scalars(out.data()) + lane;
      Index t = 0;
      for (const Lanes& starts : shuffled) {
        const auto start = static_cast<Index>(lane_of(starts, lane));
        const Index end = std::min(start + length_, size());
        for (Index i = start; i < end; ++i) target[t++ * kLanes] = source_[i];
      }
    }
  }

 private:
  Values source_;
  Index length_;
  Values starts_;
};

}  // namespace

ResamplerPtr make_block_bootstrap(Values source, const Method& method, Index size) {
  return std::make_unique<BlockBootstrap>(std::move(source), method, size);
}

ResamplerPtr make_block_permutation(Values source, Index length) {
  return std::make_unique<BlockPermutation>(std::move(source), length);
}

}  // namespace breakstat
