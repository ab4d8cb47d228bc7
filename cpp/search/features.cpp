#include "search/features.hpp"

namespace breakstat {

Features::Features(View<Input> given, const ChangeKind& sought, Question asked)
    : inputs(given),
      kind(sought),
      question(std::move(asked)),
      of_noise_(std::make_unique<Influences>(question.influences)) {
  of_noise_->trend = Trend::kNone;
  of_noise_->regressors.clear();
  of_noise_->chooses_periods = true;
  of_noise_->adopts_cycle = false;
  for (Index c = 0; kind.is_of_noise && c < inputs.size(); ++c) means.push_back(fit_mean(c));
  kind.add_features(*this);
}

bool Features::hold_scores() const {
  return std::any_of(all.begin(), all.end(), [](const Feature& own) { return own.holds_scores(); });
}

Feature Features::level_of(Index input) const {
  const auto& [series, counts, setting] = inputs[input];
  return {series, &question.influences, question.influences.trend, counts, setting.season, input};
}

Feature Features::noise_of(Index input) const {
  return {{}, of_noise_.get(), Trend::kNone, {}, {}, input};
}

MeanFit Features::fit_mean(Index input) const {
  poll_interrupt();
  return {inputs[input].series, inputs[input].setting, question.influences.trend, question.tuning,
          kind.ignores_spread};
}

Feature& Features::add(Feature feature, Values values, Index fewest) {
  poll_interrupt();
  feature.values = keep(std::move(values));
  feature.fewest_scores = fewest;
  return all.emplace_back(std::move(feature));
}

}  // namespace breakstat
