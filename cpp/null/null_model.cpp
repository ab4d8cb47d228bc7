#include "null/null_model.hpp"

namespace breakstat {

NullModel::NullModel(const Method& method, const std::vector<const Model*>& channels, Index size,
                     NullLaw limit, const Background& background)
    : method_(method), model_(channels[0]), limit_(std::move(limit)), background_(background) {
  if (!method.resamples()) return;
  // Channels share their draws, so all get the longest memory that any of them needs.
  for (const Model* model : channels) {
    if (is(Scheme::kSieve))
      tuning_ = std::max(tuning_, method.order ? *method.order : model->choose_order());
    if (uses_blocks())
      tuning_ = std::max(tuning_, method.length ? *method.length : model->choose_block_length());
  }
  std::vector<ResamplerPtr> resamplers(channels.size());
  for (Index c = length_of(channels) - 1; c >= 0; --c)
    resamplers[c] = remove_background(make_resampler(*channels[c], size), background);
  resampler_ = share_draws(std::move(resamplers));
}

ResamplerPtr NullModel::make_resampler(const Model& model, Index size) {
  switch (method_.scheme) {
    case Scheme::kPermutation:
      return make_permutation(model.pool());
    case Scheme::kBootstrap:
      return make_bootstrap(model.pool(), size);
    case Scheme::kBlock:
      return make_block_bootstrap(model.pool(), tuning_, method_.circular, method_.overlapping,
                                  size);
    case Scheme::kBlockPermutation:
      return make_block_permutation(model.pool(), tuning_);
    case Scheme::kFrequency:
      return make_frequency(model.residuals(), method_.replace, method_.keep.value_or(size));
    case Scheme::kSieve: {
      const bool wild = method_.wild.value_or(model.prefers_signs());
      NoiseModel noise = model.autoregression({tuning_, !method_.order, wild, background_});
      sieve_variance_ = noise.long_run_variance();
      if (model.marginal().empty()) return make_sieve(std::move(noise), size);
      return make_copula(std::move(noise.reflections), model.marginal());
    }
    case Scheme::kAsymptotic:
      break;
  }
  return nullptr;
}

Method NullModel::with_replacement() const {
  Method method = method_;
  method.wild = false;
  if (uses_blocks()) method.length = tuning_;
  if (is(Scheme::kPermutation)) method.scheme = Scheme::kBootstrap;
  if (is(Scheme::kBlockPermutation)) method.scheme = Scheme::kBlock;
  return method;
}

Studentisers NullModel::known_variance(double variance) const {
  double drawn = sieve_variance_;
  if (resampler_ && !is(Scheme::kSieve))
    drawn = block_moments(model_->pool(), uses_blocks() ? tuning_ : 1).variance;
  return {Studentiser::known(variance, true), Studentiser::known(drawn, false)};
}

Studentisers NullModel::sample_variance(double factor) const {
  const Studentiser standardised = Studentiser::known(factor, true);
  // Shuffling changes neither the mean nor the variance.
  return {standardised, is(Scheme::kPermutation) && only_shuffles()
                            ? standardised
                            : Studentiser::blocks(1, factor)};
}

Studentisers NullModel::fitted_variance(Estimator estimator) const {
  const OrderRange orders = order_range(model_->residuals().size(), method_.order.value_or(-1));
  return {Studentiser::fitted(estimator, orders, background_, model_),
          Studentiser::fitted(estimator, orders, background_)};
}

Studentisers NullModel::long_run_variance(const Standardised& scores,
                                          const VarianceChoice& choice) const {
  const auto n = static_cast<double>(scores.values.size());
  const Studentisers fitted =
      fitted_variance(choice.estimator.value_or(Estimator::kAutoregression));
  Studentisers own = fitted;
  if (method_.assumes_independence()) {
    own = sample_variance(n / (n - 1));
  } else if (uses_blocks() && !only_shuffles()) {
    own.data = own.resamples = Studentiser::blocks(tuning_, 1);
  } else if (is(Scheme::kBlockPermutation)) {
    own.data = own.resamples =
        Studentiser::known(block_moments<double>(scores.values, tuning_).variance, true);
  } else if (is(Scheme::kFrequency)) {
    own.resamples = Studentiser::known(1, resampler_->size() == length_of(scores.values));
  }
  // Blocks and Fourier coefficients keep the papers' variance. Single values get the data's
  // estimator, which makes a permutation exact.
  if (choice.estimator)
    own = {fitted.data, method_.assumes_independence() ? fitted.resamples : own.resamples};
  if (choice.known) {
    const Studentisers known = known_variance(scores.rescale_variance(*choice.known));
    own = {known.data, is(Scheme::kSieve) ? known.resamples : own.resamples};
  }
  return own;
}

NullLaw NullModel::law_for(double observed, Ties ties, const GroupStatistic& statistic,
                           const Job& job) const {
  if (job.stop_above >= 1) return {resample_statistic(*resampler_, statistic, job), ties};
  // Besag and Clifford (1991): the p-value of the resamples drawn so far is valid, and like the
  // full one it exceeds the level. The job has a single thread.
  Values draws;
  draws.reserve(job.resamples);
  const double cutoff = observed - ties.margin(observed);
  Index allowed = allowed_exceedances(job.resamples, job.stop_above);
  for_each_group(*resampler_, job, [&](Span<Lanes> group, Index /*first*/, Index count) {
    const Lanes result = statistic(group);
    for (Index lane = 0; lane < count; ++lane) {
      draws.push_back(lane_of(result, lane));
      allowed -= draws.back() >= cutoff ? 1 : 0;
      if (allowed <= 0) return false;
    }
    return true;
  });
  return {std::move(draws), ties};
}

std::optional<OrderRange> noise_orders(const Method& method, Index n) {
  if (method.assumes_independence()) return std::nullopt;
  return order_range(n, method.order.value_or(-1));
}

}  // namespace breakstat
