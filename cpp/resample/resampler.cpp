#include "resample/resampler.hpp"

#include <stdexcept>

#include "noise/long_run_variance.hpp"

namespace breakstat {

ResamplerPtr make_resampler(const Method& method, View<double> source, Index size) {
  if (method.is(Scheme::kSieve)) return make_sieve(fit_burg(source, method.order), size);
  Values copy = copy_of(source);
  switch (method.scheme) {
    case Scheme::kPermutation:
      return make_permutation(std::move(copy));
    case Scheme::kBootstrap:
      return make_bootstrap(std::move(copy), size);
    case Scheme::kBlock:
      return make_block_bootstrap(std::move(copy), method, size);
    case Scheme::kBlockPermutation:
      return make_block_permutation(std::move(copy), method.length);
    case Scheme::kFrequency:
      return make_frequency(std::move(copy), method.replace);
    default:
      throw std::invalid_argument("this method does not resample");
  }
}

Method tune(Method method, View<double> residuals) {
  if (method.is(Scheme::kSieve) && method.order < 0) {
    const auto model = fit_yule_walker(residuals, order_range(residuals.size()));
    method.order = static_cast<Index>(model.order());
  }
  if (method.uses_blocks() && method.length < 0) method.length = automatic_block_length(residuals);
  return method;
}

}  // namespace breakstat
