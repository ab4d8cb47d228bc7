#include "resample/resampler.hpp"

namespace breakstat {
namespace {

class FloatsWithoutBackground final : public FloatDraws {
 public:
  FloatsWithoutBackground(std::unique_ptr<FloatDraws> source, const Background& background)
      : source_(std::move(source)), background_(background) {}

  SeriesStream<Floats> draw(Index first) override {
    const SeriesStream<Floats> drawn = source_->draw(first);
    weights_.assign(background_.size(), 0.0F);
    drawn.read([this](Index from, View<Floats> rows) {
      background_.subtract_products<Floats>(from, rows, weights_);
    });
    if (!drawn.stored().empty()) return without_background(0, drawn.stored());
    // The columns are centred, and so leave the mean alone.
    return {drawn.size(),
            [this, drawn](Index from) { return without_background(from, drawn.stretch(from)); },
            drawn.mean()};
  }

 private:
  View<Floats> without_background(Index from, View<Floats> rows) {
    rows_.assign(rows.begin(), rows.end());
    background_.add_columns<Floats>(from, rows_, weights_);
    return rows_;
  }

  std::unique_ptr<FloatDraws> source_;
  const Background& background_;
  std::vector<Floats> weights_;
  std::vector<Floats> rows_;
};

class WithoutBackground final : public Resampler {
 public:
  WithoutBackground(ResamplerPtr source, const Background& background)
      : Resampler(source->size()), source_(std::move(source)), background_(background) {}

  Index spare_rows() const override { return source_->spare_rows(); }

  Filler filler(const Deal& deal) const override {
    return [this, fill = source_->filler(deal)](Index first, Span<Lanes> out) {
      fill(first, out);
      background_.project(out.first(size()));
    };
  }

  bool is_crossed() const override { return source_->is_crossed(); }
  Index float_groups() const override { return source_->float_groups(); }
  Index float_lanes() const override { return source_->float_lanes(); }

  std::unique_ptr<FloatDraws> in_floats(const Deal& deal) const override {
    return std::make_unique<FloatsWithoutBackground>(source_->in_floats(deal), background_);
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
