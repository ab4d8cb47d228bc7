#include "prepare/setting.hpp"

#include "partition/elimination.hpp"
#include "prepare/outliers.hpp"
#include "prepare/season_choice.hpp"

namespace breakstat {

Setting::Setting(const Influences& influences, const Standardised& data, View<Index> kept,
                 View<double> counts, const Season* known)
    : covariates(influences, kept, length_of(data.values)),
      season(known != nullptr ? *known : choose_season(covariates, data)),
      sizes(counts) {}

double Setting::span() const {
  const auto [first, last] = value_range(covariates.times());
  return last - first + 1;
}

Index Setting::shortest_season() const {
  const double turns = span() / season.periods.back();
  return static_cast<Index>(2 * static_cast<double>(covariates.n()) / turns);
}

Regressors Setting::columns(bool with_line, Changing changing) const {
  Regressors all =
      covariates.columns(changing.season ? Season() : season, !changing.regressors, with_line);
  for (const Values& factor : factors) all.push_back(standardise(factor).values);
  return all;
}

namespace {

Indices clear_changes(View<double> x, const Background& background) {
  return clear_steps(remove_spikes(x, background), background, order_range(x.size()));
}

}  // namespace

Standardised level_out(Standardised data, const Background& background) {
  if (background.empty()) return data;
  const Indices changes = clear_changes(data.values, background);
  return background.remove_from(std::move(data), changes);
}

Standardised level_out(const Standardised& data, const Setting& setting) {
  const Background background = setting.weighted_background(setting.is_steady());
  const Indices changes =
      background.empty() ? Indices() : clear_changes(data.values, setting.background());
  const Standardised left = background.remove_from(setting.sizes.weigh(data), changes);
  return left.followed_by(standardise(left.values));
}

// Outliers would distort the fit of a background, and so the scores of all values.
Standardised score_series(View<double> series, const Background& background,
                          const ScoreFunction& scores) {
  if (background.empty()) return standardise(apply_scores(series, scores));
  const Standardised left = level_out(remove_spikes(series, background), background);
  return level_out(standardise(apply_scores(left.values, scores)), background);
}

}  // namespace breakstat
