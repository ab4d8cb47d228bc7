// Permutations of single values, and of blocks as in Kirch (2007).
#include "resample/crossed.hpp"
#include "resample/resampler.hpp"

namespace breakstat {
namespace {

class ShuffledFloats final : public FloatDraws {
 public:
  ShuffledFloats(View<double> source, Index length, const Deal& deal)
      : shuffles_(source, length, deal),
        size_(source.size()),
        lanes_(std::min(deal.held, kWidth<Floats>)),
        tile_(std::min(size_, kTileRows<Floats>)) {}

  SeriesStream<Floats> draw(Index first) override {
    shuffles_.turn_to(first, lanes_);
    if (size_ == length_of(tile_)) return stretch(0);
    return {size_, [this](Index from) { return stretch(from); }};
  }

 private:
  View<Floats> stretch(Index from) {
    const Span<Floats> rows(tile_.data(), std::min(size_ - from, length_of(tile_)));
    shuffles_.write(from, rows);
    return rows;
  }

  CrossedShuffles<float> shuffles_;
  Index size_;
  Index lanes_;
  std::vector<Floats> tile_;
};

class Permutation final : public Resampler {
 public:
  Permutation(View<double> source, Index length)
      : Resampler(source.size()), source_(source), length_(length) {}

  Filler filler(const Deal& deal) const override {
    return [shuffles = CrossedShuffles<double>(source_, length_, deal)](Index first,
                                                                        Span<Lanes> out) mutable {
      shuffles.turn_to(first, kLanes);
      shuffles.write(0, out);
    };
  }

  bool is_crossed() const override { return true; }
  Index float_lanes() const override { return kWidth<Floats>; }

  std::unique_ptr<FloatDraws> in_floats(const Deal& deal) const override {
    return std::make_unique<ShuffledFloats>(source_, length_, deal);
  }

 private:
  View<double> source_;
  Index length_;
};

}  // namespace

ResamplerPtr make_permutation(View<double> source, Index length) {
  return std::make_unique<Permutation>(source, length);
}

}  // namespace breakstat
