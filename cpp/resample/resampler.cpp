#include "resample/resampler.hpp"

#include "resample/draws.hpp"
#include "runtime/normal.hpp"

namespace breakstat {
namespace {

template <class Draws>
class Gathered final : public Independent {
 public:
  Gathered(Draws draws, Values source, Index size)
      : Independent(size), draws_(std::move(draws)), source_(std::move(source)) {}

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

class Gaussian final : public Independent {
 public:
  using Independent::Independent;
  void fill(Streams& streams, Span<Lanes> out) const override { fill_normal(streams, out); }
};

// Unless it has copies to keep, it holds one channel at a time, and so stays in the cache.
class SharedFloats final : public FloatDraws {
 public:
  SharedFloats(const std::vector<ResamplerPtr>& channels, const Deal& deal)
      : channels_(channels), deal_(deal), draws_(channels[0]->is_crossed() ? channels.size() : 1) {}

  SeriesStream<Floats> draw(Index first) override {
    const Index n = channels_[0]->size();
    return {n * length_of(channels_), [this, first, n](Index from) {
              if (from % n == 0) stream_.emplace(draws_of(from / n).draw(first));
              return stream_->stretch(from % n);  // NOLINT(bugprone-unchecked-optional-access)
            }};
  }

 private:
  FloatDraws& draws_of(Index channel) {
    std::unique_ptr<FloatDraws>& own = draws_[channel % length_of(draws_)];
    if (draws_.size() == 1) own.reset();
    if (!own) own = channels_[channel]->in_floats(deal_);
    return *own;
  }

  const std::vector<ResamplerPtr>& channels_;
  Deal deal_;
  std::vector<std::unique_ptr<FloatDraws>> draws_;
  std::optional<SeriesStream<Floats>> stream_;
};

class SharedDraws final : public Resampler {
 public:
  explicit SharedDraws(std::vector<ResamplerPtr> channels)
      : Resampler(length_of(channels) * channels[0]->size()), channels_(std::move(channels)) {}

  Index spare_rows() const override { return channels_[0]->spare_rows(); }

  Filler filler(const Deal& deal) const override {
    auto fillers =
        tabulate(length_of(channels_), [&](Index c) { return channels_[c]->filler(deal); });
    return [fillers = std::move(fillers), n = channels_[0]->size(), spare = spare_rows()](
               Index first, Span<Lanes> out) {
      for (Index c = 0; c < length_of(fillers); ++c)
        fillers[c](first, out.slice(c * n, (c + 1) * n + spare));
    };
  }

  bool is_crossed() const override { return channels_[0]->is_crossed(); }
  Index float_groups() const override { return channels_[0]->float_groups(); }

  Index float_lanes() const override {
    Index lanes = kWidth<Floats>;
    for (const ResamplerPtr& channel : channels_) lanes = std::min(lanes, channel->float_lanes());
    return lanes;
  }

  std::unique_ptr<FloatDraws> in_floats(const Deal& deal) const override {
    return std::make_unique<SharedFloats>(channels_, deal);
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

ResamplerPtr make_gaussian(Index size) { return std::make_unique<Gaussian>(size); }

ResamplerPtr share_draws(std::vector<ResamplerPtr> channels) {
  if (channels.size() == 1) return std::move(channels[0]);
  return std::make_unique<SharedDraws>(std::move(channels));
}

}  // namespace breakstat
