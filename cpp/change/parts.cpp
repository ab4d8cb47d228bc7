#include "change/parts.hpp"

#include "change/noise_scores.hpp"
#include "model/steps.hpp"
#include "noise/quantile.hpp"
#include "runtime/tuning.hpp"

namespace breakstat {

// Under uneven sizes they are those of the weighted noise, brought back to the scale of the values.
Values scores_of(const Input& input, const ScoreFunction& function) {
  const Setting& setting = input.setting;
  if (setting.sizes.even())
    return score_series(input.series, setting.background(), function).values;
  const Values scores =
      standardise(apply_scores(level_out(standardise(input.series), setting).values, function))
          .values;
  return tabulate(length_of(scores), [&](Index t) { return scores[t] / setting.sizes.root(t); });
}

Feature& add_level(Features& features, Index input) {
  const ScoreFunction& scores = features.question.scores;
  if (!scores.given()) return features.all.emplace_back(features.level_of(input));
  return features.add(features.level_of(input), scores_of(features.inputs[input], scores));
}

Values innovations_under(View<double> noise, View<double> x, std::optional<OrderRange> orders) {
  return orders ? Autoregression(noise, {0, order_range(noise.size()).highest}).innovations(x)
                : copy_of(x);
}

Values spread_scores(const MeanFit& mean, View<double> series, std::optional<OrderRange> orders) {
  // One glitch must not drown the other scores, nor spread to its neighbours through the filter.
  const double bound = Tuning::kWildest * larger(typical_spread(mean.residuals, series),
                                                 sqrt(autocovariance(mean.without_spikes, 0)));
  const Values tame = tabulate(series.size(), [&](Index t) {
    return abs(mean.residuals[t]) > bound ? mean.without_spikes[t] : mean.residuals[t];
  });
  Values scores = innovations_under(mean.without_spikes, tame, orders);
  for (Index t = 0; t < series.size(); ++t) scores[t] += mean.residuals[t] - tame[t];
  const double spread = typical_spread(scores, series);
  for (double& score : scores) score = spread_score(smaller(abs(score / spread), Tuning::kWildest));
  // Two values that alternate about their mean have one distance from it, but for rounding.
  const auto [least, most] = value_range(scores);
  return most - least < sqrt(kExactFit) ? zeros(series.size()) : scores;
}

void add_spread(Features& features, Index input, const MeanFit& mean) {
  Values scores = spread_scores(mean, features.inputs[input].series, features.orders());
  features.add(features.noise_of(input), std::move(scores), Tuning::kFewestScores).only_clusters =
      true;
}

// The logarithm of a spread has half the relative error of the mean square.
void add_ratios(View<double> residuals, View<Index> changes, std::optional<OrderRange> orders,
                const Confidence& confidence, Description& description) {
  const Values& spreads = description.spreads;
  for (Index j = 0; j < changes.size(); ++j) {
    description.effects[j].ratio.value =
        spreads[j] == spreads[j + 1] ? 1 : spreads[j + 1] / spreads[j];
  }
  if (!confidence.level) return;
  const Values logarithms = tabulate(length_of(spreads), [&](Index j) { return log(spreads[j]); });
  Values scores;
  for_each_segment(changes, residuals.size(), [&](Index from, Index to) {
    for (const double value : standardise(residuals.slice(from, to)).values)
      scores.push_back(square(value) / 2);
  });
  const SegmentBounds found =
      bound_segments(logarithms, remove_steps(scores, changes), changes, orders, confidence);
  for (Index j = 0; j < changes.size(); ++j) {
    Estimate& ratio = description.effects[j].ratio;
    ratio.bounds = spreads[j] > 0 && spreads[j + 1] > 0
                       ? mapped(found.differences[j], [](double end) { return exp(end); })
                       : Bounds{ratio.value, ratio.value};
  }
}

void describe_spreads_around_levels(const Features& features, Index input, const Request& request,
                                    Description& fit) {
  if (request.confidence == nullptr) return;
  const Input& own = features.inputs[input];
  const Values residuals = tabulate(features.n(), [&](Index t) {
    return half_difference(own.series[t], fit.fitted[own.setting.covariates.row(t)]);
  });
  add_ratios(residuals, request.changes, features.orders(), *request.confidence, fit);
}

}  // namespace breakstat
