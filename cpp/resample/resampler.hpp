// Resamplers. Each fills a group of lanes, and knows nothing of the statistic that reads them.
#pragma once

#include <memory>

#include "noise/autoregression.hpp"
#include "resample/method.hpp"
#include "runtime/lanes.hpp"
#include "runtime/streams.hpp"

namespace breakstat {

class Resampler {
 public:
  explicit Resampler(Index size) : size_(size) {}
  virtual ~Resampler() = default;
  Resampler(const Resampler&) = delete;
  Resampler& operator=(const Resampler&) = delete;

  Index size() const { return size_; }

  // The rows that `fill` wants as scratch memory, after those of the resample.
  virtual Index spare_rows() const { return 0; }

  // Lane l of `out` depends on streams[l] alone. Threads call this at the same time.
  virtual void fill(Streams& streams, Span<Lanes> out) const = 0;

 private:
  Index size_;
};

using ResamplerPtr = std::unique_ptr<const Resampler>;

ResamplerPtr make_permutation(Values source);
ResamplerPtr make_bootstrap(Values source, Index size);
ResamplerPtr make_block_bootstrap(Values source, const Method& method, Index size);
ResamplerPtr make_block_permutation(Values source, Index length);
ResamplerPtr make_sieve(NoiseModel model, Index size);
ResamplerPtr make_gaussian(Index size);
ResamplerPtr make_copula(Values reflections, Values sorted);

// Its resamples are divided by the sigma-hat of Theorem 4.1 in Kirch (2008).
ResamplerPtr make_frequency(Values residuals, bool replace);

// The resampler for a method whose order or block length is set. A permutation and the frequency
// method keep the length of the source; the others give `size` values.
ResamplerPtr make_resampler(const Method& method, View<double> source, Index size);

// Sets the order or the block length from the residuals, unless the user did.
Method tune(Method method, View<double> residuals);

// The ways to draw single values, for all lanes.
void fill_normal(Streams& streams, Span<Lanes> out);
void fill_shuffled(Streams& streams, View<double> source, Span<Lanes> out);
void fill_with_replacement(Streams& streams, View<double> source, Span<Lanes> out);

}  // namespace breakstat
