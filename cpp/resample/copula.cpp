// Arranges given values in the order of a Gaussian autoregression: the series keeps its marginal
// distribution, ties included, and takes its dependence from the model.
#include <numeric>

#include "resample/resampler.hpp"

namespace breakstat {
namespace {

class Copula final : public Resampler {
 public:
  Copula(Values reflections, Values sorted)
      : Resampler(length_of(sorted)),
        latent_(make_sieve({std::move(reflections), {}}, size())),
        sorted_(std::move(sorted)) {}

  void fill(Streams& streams, Span<Lanes> out) const override {
    latent_->fill(streams, out);
    Lanes low = out[0];
    Lanes high = out[0];
    for (const Lanes& value : out) {
      low = smaller(low, value);
      high = larger(high, value);
    }
    // With this many buckets of equal width, few normal values share one.
    std::vector<std::int32_t> starts(4 * size() + 1);
    const Lanes density = static_cast<double>(4 * size()) / larger(high - low, Lanes(1e-100));
    for (Lanes& value : out) value = (value - low) * density;

    std::vector<Item> items(size());
    for (Index lane = 0; lane < kLanes; ++lane) {
      if (size() > kLongSeries) checkpoint();
      double* const cells = scalars(out.data()) + lane;
      bucket_sort(cells, starts, items);
      for (Index rank = 0; rank < size(); ++rank) cells[items[rank].time * kLanes] = sorted_[rank];
    }
  }

 private:
  struct Item {
    double value;
    Index time;
  };

  void bucket_sort(const double* cells, std::vector<std::int32_t>& starts,
                   std::vector<Item>& items) const {
    const auto bucket = [&](Index t) -> std::int32_t& {
      return starts[static_cast<Index>(cells[t * kLanes])];
    };
    std::fill(starts.begin(), starts.end(), 0);
    for (Index t = 0; t < size(); ++t) ++bucket(t);
    std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), 0);
    for (Index t = 0; t < size(); ++t) items[bucket(t)++] = {cells[t * kLanes], t};
    for (Index i = 1; i < size(); ++i) {
      for (Index j = i; j > 0 && items[j].value < items[j - 1].value; --j)
        std::swap(items[j], items[j - 1]);
    }
  }

  ResamplerPtr latent_;
  Values sorted_;
};

}  // namespace

ResamplerPtr make_copula(Values reflections, Values sorted) {
  return std::make_unique<Copula>(std::move(reflections), std::move(sorted));
}

}  // namespace breakstat
