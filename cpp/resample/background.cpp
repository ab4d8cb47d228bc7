#include "resample/resampler.hpp"

namespace breakstat {
namespace {

class WithoutBackground final : public Resampler {
 public:
  WithoutBackground(ResamplerPtr source, const Background& background)
      : Resampler(source->size()), source_(std::move(source)), background_(background) {}

  Index spare_rows() const override { return source_->spare_rows(); }

  void fill(Streams& streams, Span<Lanes> out) const override {
    source_->fill(streams, out);
    background_.project(out.first(size()));
  }

 private:
  ResamplerPtr source_;
  const Background& background_;
};

}  // namespace

ResamplerPtr remove_background(ResamplerPtr resampler, const Background& background) {
  if (background.empty()) return resampler;
  return std::make_unique<WithoutBackground>(std::move(resampler), background);
}

}  // namespace breakstat
