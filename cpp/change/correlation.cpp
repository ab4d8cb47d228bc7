// A change in the correlation of the inputs, whatever their means and spreads do.
#include "change/correlation_scores.hpp"
#include "change/kinds.hpp"
#include "change/parts.hpp"
#include "model/steps.hpp"

namespace breakstat {
namespace {

// The clear changes of each input's mean and spread are taken out first.
void add_pairs(Features& features) {
  Regressors innovations;
  for (Index c = 0; c < features.inputs.size(); ++c) {
    const Input& input = features.inputs[c];
    const MeanFit& mean = features.means[c];
    const Values scores = spread_scores(mean, input.series, features.orders());
    const Setting setting(*features.noise_of(c).influences, standardise(scores),
                          input.setting.covariates.kept());
    const Indices changes =
        MeanFit(scores, setting, Trend::kNone, features.question.tuning).structure.changes;
    const Values& noise = features.noises.emplace_back(even_out(mean.residuals, changes));
    const Values even = even_out(remove_local_means(noise, changes), changes);
    innovations.push_back(even_out(innovations_under(even, even, features.orders()), {}));
  }
  for (Index c = 0; c < features.inputs.size(); ++c) {
    for (Index other = c + 1; other < features.inputs.size(); ++other) {
      Values scores = correlation_scores(innovations[c], innovations[other]);
      features.add(features.noise_of(c), std::move(scores), Tuning::kFewestLagScores).partner =
          other;
    }
  }
}

void add_correlations(View<double> x, View<double> y, View<Index> changes,
                      std::optional<OrderRange> orders, const Confidence& confidence,
                      Description& description) {
  const auto [values, influences] = correlate_segments(x, y, changes);
  description.correlations.insert(description.correlations.end(), values.begin(), values.end());
  if (!confidence.level) return;
  constexpr double kNearlyOne = 1 - 1e-15;
  const Values scores = tabulate(length_of(values), [&values = values](Index j) {
    return std::isnan(values[j]) ? 0 : std::atanh(values[j] * kNearlyOne);
  });
  const SegmentBounds found =
      bound_segments(scores, remove_steps(influences, changes), changes, orders, confidence, true);
  for (Index j = 0; j < length_of(values); ++j) {
    description.correlation_bounds.push_back(
        mapped(found.own[j], [&, value = values[j]](double end) {
          return value + (std::tanh(end) - std::tanh(scores[j]));
        }));
  }
}

void describe_pairs(const Features& features, const Request& request, Description& fit) {
  if (request.confidence == nullptr) return;
  for (const Feature& pair : features.all) {
    add_correlations(features.noises[pair.owner], features.noises[pair.partner.value_or(0)],
                     request.changes, features.orders(), *request.confidence, fit);
  }
}

}  // namespace

const ChangeKind kCorrelation{true, add_pairs, nullptr, describe_pairs, true};

}  // namespace breakstat
