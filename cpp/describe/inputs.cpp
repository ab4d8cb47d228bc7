#include "describe/inputs.hpp"

#include "change/noise_scores.hpp"
#include "estimate/effects.hpp"
#include "prepare/outliers.hpp"

namespace breakstat {
namespace {

void append(Description& all, const Description& own) {
  const auto join = [&](auto field) {
    (all.*field).insert((all.*field).end(), (own.*field).begin(), (own.*field).end());
  };
  for (const auto field :
       {&Description::levels, &Description::slopes, &Description::coefficients,
        &Description::intercepts, &Description::before, &Description::after, &Description::fitted,
        &Description::seasonal, &Description::spreads, &Description::autoregressions})
    join(field);
  for (const auto field :
       {&Description::level_bounds, &Description::slope_bounds, &Description::coefficient_bounds})
    join(field);
  join(&Description::effects);
}

Standardised values_to_fit(const Features& features, Index c, const Request& request) {
  const auto& [series, counts, setting] = features.inputs[c];
  if (features.question.scores.given()) return remove_spikes(series, setting.background());
  if (request.spikes == nullptr) return standardise(series);
  if (features.inputs.size() == 1) return request.spikes->applied_to(series);
  // The channels of a pool may have been searched without their common factors.
  SetAside own;
  remove_spikes(series, setting.background(request.trends[c] != Trend::kNone), setting.sizes, &own);
  return own.applied_to(series);
}

Description describe_input(const Features& features, Index c, const Request& request) {
  const bool is_of_noise = features.kind.is_of_noise;
  // The lines of the mean turn at other times than the noise changes.
  const Trend trend = is_of_noise ? std::min(request.trends[c], Trend::kSteady) : request.trends[c];
  const Structure structure{trend, request.changes, features.all[0].changing.regressors};
  const Standardised data = values_to_fit(features, c, request);
  const FinalFit fit(data, features.inputs[c].setting, structure, features.orders());
  Description own = fit.describe(structure, request.details);
  if (request.confidence != nullptr) add_effects(fit, structure, *request.confidence, own);
  if (request.details && is_of_noise) {
    const MeanFit& mean = features.means[c];
    own.fitted = mean.description.fitted;
    own.seasonal = mean.description.seasonal;
    own.spreads = segment_spreads(mean.residuals, request.changes);
    for (double& spread : own.spreads) spread *= mean.unit;
  }
  if (features.kind.describe_input != nullptr)
    features.kind.describe_input(features, c, request, own);
  return own;
}

}  // namespace

Description describe_inputs(const Features& features, Request request) {
  request.details = request.details || request.confidence != nullptr;
  const Index count = features.inputs.size();
  if (count == 1) return describe_input(features, 0, request);
  Description all;
  all.shares = all.sizes = Values(request.changes.size());
  for (Index c = 0; c < count; ++c) {
    poll_interrupt();
    Description own = describe_input(features, c, request);
    own.seasonal.resize(own.fitted.size());
    append(all, own);
    for (Index j = 0; j < length_of(request.changes); ++j) {
      all.shares[j] += own.shares[j] / static_cast<double>(count);
      all.sizes[j] = larger(all.sizes[j], own.sizes[j]);
    }
  }
  if (features.kind.describe_together != nullptr)
    features.kind.describe_together(features, request, all);
  return all;
}

}  // namespace breakstat
