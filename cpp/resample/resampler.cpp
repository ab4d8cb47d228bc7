#include "resample/resampler.hpp"

#include "resample/draws.hpp"
#include "runtime/normal.hpp"

namespace breakstat {
namespace {

template <class Draws>
class Gathered final : public Resampler {
 public:
  Gathered(Draws draws, Values source, Index size)
      : Resampler(size), draws_(std::move(draws)), source_(std::move(source)) {}

  void fill(Streams& streams, Span<Lanes> out) const override {
    draws_(streams, size(), Gather{source_, out});
  }

 private:
  Draws draws_;
  Values source_;
};

template <class Draws>
ResamplerPtr gathered(Draws draws, Values source, Index size) {
  return std::make_unique<Gathered<Draws>>(std::move(draws), std::move(source), size);
}

class Gaussian final : public Resampler {
 public:
  using Resampler::Resampler;
  void fill(Streams& streams, Span<Lanes> out) const override { fill_normal(streams, out); }
};

// Holds one channel at a time, so that its memory stays in the cache however many there are.
class SharedFloats final : public FloatDraws {
 public:
  explicit SharedFloats(const std::vector<ResamplerPtr>& channels) : channels_(channels) {}

  SeriesStream<Floats> draw(Key series, Index first) override {
    const Index n = channels_[0]->size();
    return {n * length_of(channels_), [this, series, first, n](Index from) {
              if (from % n == 0) {
                draws_.reset();
                draws_ = channels_[from / n]->in_floats();
                stream_.emplace(draws_->draw(series, first));
              }
              return stream_->stretch(from % n);  // NOLINT(bugprone-unchecked-optional-access)
            }};
  }

 private:
  const std::vector<ResamplerPtr>& channels_;
  std::unique_ptr<FloatDraws> draws_;
  std::optional<SeriesStream<Floats>> stream_;
};

class SharedDraws final : public Resampler {
 public:
  explicit SharedDraws(std::vector<ResamplerPtr> channels)
      : Resampler(length_of(channels) * channels[0]->size()), channels_(std::move(channels)) {}

  Index spare_rows() const override { return channels_[0]->spare_rows(); }

  void fill(Streams& streams, Span<Lanes> out) const override {
    Index from = 0;
    for (const ResamplerPtr& channel : channels_) {
      Streams replayed = streams;
      channel->fill(replayed, out.slice(from, from + channel->size() + spare_rows()));
      from += channel->size();
    }
  }

  Index float_lanes() const override {
    Index lanes = kWidth<Floats>;
    for (const ResamplerPtr& channel : channels_) lanes = std::min(lanes, channel->float_lanes());
    return lanes;
  }

  std::unique_ptr<FloatDraws> in_floats() const override {
    return std::make_unique<SharedFloats>(channels_);
  }

 private:
  std::vector<ResamplerPtr> channels_;
};

}  // namespace

void fill_normal(Streams& streams, Span<Lanes> out) {
  for (Index lane = 0; lane < kLanes; ++lane) {
    poll_interrupt_after(out.size());
    draw_normals(streams[lane], scalars(out.data()) + lane, out.size(), kLanes);
  }
}

ResamplerPtr make_permutation(View<double> source) {
  return gathered(Shuffle(), copy_of(source), source.size());
}

ResamplerPtr make_bootstrap(View<double> source, Index size) {
  return gathered(WithReplacement{source.size()}, copy_of(source), size);
}

ResamplerPtr make_block_bootstrap(View<double> source, Index length, bool circular,
                                  bool overlapping, Index size) {
  const Index n = source.size();
  const Index spacing = overlapping ? 1 : length;
  const Index starts = (circular ? n - 1 : n - length) / spacing + 1;
  Values wrapped = tabulate(n + length - 1, [=](Index t) { return source[t < n ? t : t - n]; });
  return gathered(BlocksWithReplacement{length, spacing, starts}, std::move(wrapped), size);
}

ResamplerPtr make_block_permutation(View<double> source, Index length) {
  return gathered(BlockShuffle(source.size(), length), copy_of(source), source.size());
}

ResamplerPtr make_gaussian(Index size) { return std::make_unique<Gaussian>(size); }

ResamplerPtr share_draws(std::vector<ResamplerPtr> channels) {
  if (channels.size() == 1) return std::move(channels[0]);
  return std::make_unique<SharedDraws>(std::move(channels));
}

}  // namespace breakstat
