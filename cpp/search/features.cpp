#include "search/features.hpp"

#include "estimate/correlation.hpp"
#include "estimate/effects.hpp"
#include "estimate/noise_scores.hpp"
#include "noise/quantile.hpp"
#include "noise/whitening.hpp"
#include "prepare/outliers.hpp"

namespace breakstat {
namespace {

// They see the location, the spread, the skew and the tails.
constexpr Index kRankPolynomials = 4;

// A change often shows at a lag that the fit to the whole series does not need, and each further
// lag costs power.
constexpr OrderRange kChangingLags{2, 6};

// It takes more values to see a spread or a shape than a level, and more still for a correlation.
constexpr Index kFewestScores = 10;
constexpr Index kFewestLagScores = 30;

// The lag scores of rare events are flat but for a burst at each run of events, and the search
// takes the bursts for segments. Those that are rarer than this are refused.
constexpr Index kMostValuesPerEvent = 20;
// Fewer are only outliers in a series without noise, which has no change in its dynamics.
constexpr Index kFewestEvents = 10;

// Those of the autoregression of some noise, unless that is taken to be independent.
Values reflections_of(View<double> noise, std::optional<OrderRange> orders) {
  return orders ? Autoregression(noise, {0, order_range(noise.size()).highest}).reflections
                : Values();
}

Values score_spread(const MeanFit& mean, View<double> series, std::optional<OrderRange> orders) {
  // One glitch must not drown the other scores, nor spread to its neighbours through the filter.
  constexpr double kWildest = 20;  // Deviations.
  const double bound = kWildest * larger(typical_spread(mean.residuals, series),
                                         sqrt(autocovariance(mean.without_spikes, 0)));
  const Values tame = tabulate(series.size(), [&](Index t) {
    return abs(mean.residuals[t]) > bound ? mean.without_spikes[t] : mean.residuals[t];
  });
  Values scores = standard_innovations(tame, reflections_of(mean.without_spikes, orders));
  for (Index t = 0; t < series.size(); ++t) scores[t] += mean.residuals[t] - tame[t];
  const double spread = typical_spread(scores, series);
  for (double& score : scores) score = spread_score(smaller(abs(score / spread), kWildest));
  // Two values that alternate about their mean have one distance from it, but for rounding.
  const auto [least, most] = value_range(scores);
  return most - least < sqrt(kExactFit) ? zeros(series.size()) : scores;
}

// Outliers are pulled in and not replaced: in a loud stretch, the medians would look persistent.
Values dynamics_of(const MeanFit& mean) { return remove_steps(winsorise(mean.residuals), {}); }

Values fit_each_segment(View<double> x, View<Index> changes, Index order) {
  Values all;
  for_each_segment(changes, x.size(), [&](Index from, Index to) {
    const Values own = to - from > 2 * order
                           ? fit_burg(remove_steps(x.slice(from, to), {}), order).coefficients()
                           : Values(order, std::nan(""));
    all.insert(all.end(), own.begin(), own.end());
  });
  return all;
}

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

}  // namespace

Features::Features(const Panel& panel, Index j, const Question& question, const Job& job)
    : aspect_(question.aspect),
      trend_(question.influences.trend),
      orders_(noise_orders(question.method, panel.length)),
      of_noise_(question.influences),
      resists_outliers_(question.scores.given()) {
  of_noise_.trend = Trend::kNone;
  of_noise_.regressors.clear();
  of_noise_.chooses_periods = true;
  of_noise_.adopts_cycle = false;
  for (Index c = 0; c < panel.channels; ++c) {
    poll_interrupt();
    const View<double> series = panel.series(j, c);
    const View<double> counts = job.sizes_of(c, panel.length);
    Subject& subject = subjects_.emplace_back(
        Subject{series,
                counts,
                {question.influences, standardise(series), job.kept, counts, question.season}});
    if (is_about_noise() || aspect_ == Aspect::kMeanAndVariance)
      subject.mean = std::make_unique<MeanFit>(series, subject.setting, trend_, question.tuning);
    if (aspect_ == Aspect::kSeason)
      subject.changeable = changeable_season(subject.setting, !question.is_side_question);
    if (aspect_ != Aspect::kAutoregression) continue;
    const Index most = std::min(kChangingLags.highest, order_range(panel.length).highest);
    const OrderRange lags{std::min(kChangingLags.lowest, most), most};
    order_ =
        std::max(order_, question.order ? *question.order
                                        : Autoregression(dynamics_of(*subject.mean), lags).order());
  }
  for (Index c = 0; c < panel.channels; ++c) add_features(c, question);
  if (aspect_ == Aspect::kCorrelation) add_pairs(job, question.tuning);
}

// The clear changes of each channel's mean and spread are taken out first.
void Features::add_pairs(const Job& job, const Tuning& tuning) {
  Regressors innovations;
  for (Subject& subject : subjects_) {
    const Values scores = score_spread(*subject.mean, subject.series, orders_);
    const Setting setting(of_noise_, standardise(scores), job.kept);
    subject.spread_changes = MeanFit(scores, setting, Trend::kNone, tuning).structure.changes;
    const Indices& changes = subject.spread_changes;
    const Values even =
        even_out(remove_local_means(even_out(subject.mean->residuals, changes), changes), changes);
    innovations.push_back(even_out(standard_innovations(even, reflections_of(even, orders_)), {}));
  }
  for (Index c = 0; c < inputs(); ++c) {
    for (Index other = c + 1; other < inputs(); ++other) {
      Feature& pair = features_.emplace_back(
          Feature{scores_.emplace_back(correlation_scores(innovations[c], innovations[other])),
                  &of_noise_,
                  Trend::kNone,
                  {},
                  nullptr,
                  c,
                  kFewestLagScores});
      pair.partner = other;
    }
  }
}

void Features::add_features(Index channel, const Question& question) {
  poll_interrupt();
  const Subject& subject = subjects_[channel];
  const Setting& setting = subject.setting;
  Feature level{subject.series, &question.influences, trend_,
                subject.counts, &setting.season,      channel};
  if (aspect_ == Aspect::kCoefficients) level.changing = aspect_;
  const Feature noise{{}, &of_noise_, Trend::kNone, {}, nullptr, channel};
  const auto add = [&](Feature feature, Values scores, Index fewest) {
    feature.values = scores_.emplace_back(std::move(scores));
    feature.fewest_scores = fewest;
    features_.push_back(feature);
  };
  // Under uneven sizes they are those of the weighted noise, brought back to the scale of the
  // values.
  const auto scored = [&](const ScoreFunction& function) {
    if (setting.sizes.even())
      return score_series(subject.series, setting.background(), function).values;
    const Values scores =
        standardise(apply_scores(level_out(standardise(subject.series), setting).values, function))
            .values;
    return tabulate(length_of(scores), [&](Index t) { return scores[t] / setting.sizes.root(t); });
  };

  if (!is_about_noise() && aspect_ != Aspect::kDistribution)
    question.scores.given() ? add(level, scored(question.scores), 0) : features_.push_back(level);
  if (aspect_ == Aspect::kVariance || aspect_ == Aspect::kMeanAndVariance) {
    add(noise, score_spread(*subject.mean, subject.series, orders_), kFewestScores);
    features_.back().only_clusters = true;
  }
  for (Index degree = 1; aspect_ == Aspect::kDistribution && degree <= kRankPolynomials; ++degree) {
    add(level, scored({Scores::kOfRanks, legendre_table(degree, subject.series.size())}),
        kFewestScores);
  }
  if (aspect_ == Aspect::kSeason) {
    // Without a season there is nothing to search. Only if no channel has one is that a fault.
    const bool has_season = subject.changeable.size() > 0;
    Feature shape{{}, &of_noise_, Trend::kNone, {}, &subject.changeable, channel};
    if (has_season) {
      shape.changing = aspect_;
      shape.counts = scores_.emplace_back(
          weigh_phases(subject.mean->without_spikes, setting, subject.changeable));
    }
    add(shape,
        tabulate(subject.series.size(),
                 [&](Index t) {
                   return has_season ? subject.mean->without_spikes[t] / setting.sizes.root(t) : 0;
                 }),
        0);
    if (channel == 0 || has_season) faulty_channel_ = has_season ? -1 : 0;
  }
  if (aspect_ == Aspect::kAutoregression) {
    Values x = dynamics_of(*subject.mean);
    const Index events = count_events(subject.series, subject.mean->structure.changes);
    const bool is_rare = events * kMostValuesPerEvent < length_of(x);
    if (is_rare && events >= kFewestEvents && autocovariance(x, 0) > 0 && faulty_channel_ < 0)
      faulty_channel_ = channel;
    if (is_rare) x = zeros(length_of(x));
    for (Values& scores : lag_scores(x, fit_burg(x, order_).reflections))
      add(noise, std::move(scores), kFewestLagScores);
  }
}

std::vector<Trend> Features::trends() const {
  return tabulate(inputs(), [&](Index c) {
    return is_about_noise() ? subjects_[c].mean->structure.trend : trend_;
  });
}

bool Features::is_weighted() const {
  return std::any_of(subjects_.begin(), subjects_.end(),
                     [](const Subject& subject) { return !subject.setting.sizes.even(); });
}

Values Features::periods() const {
  Season all;
  for (const Subject& subject : subjects_) all.merge(subject.setting.season);
  return all.periods;
}

Index Features::changes_in_mean() const {
  Index most = 0;
  for (const Subject& subject : subjects_) {
    if (is_about_noise()) most = std::max(most, length_of(subject.mean->structure.changes));
  }
  return most;
}

Values Features::ratios(Index location) const {
  return tabulate(inputs(), [&](Index c) {
    const Values spreads = segment_spreads(subjects_[c].mean->residuals, Indices{location});
    return spreads[0] == spreads[1] ? 1 : spreads[1] / spreads[0];
  });
}

SeasonShift Features::season_shift(Index channel, View<Index> changes) const {
  const Subject& subject = subjects_[channel];
  return fit_season_shift(*subject.mean, subject.setting, subject.changeable, changes);
}

Drift Features::drift(Index channel, Trend trend, View<Index> changes) const {
  if (is_about_noise() || aspect_ == Aspect::kCoefficients || has_own_slopes(trend))
    return Drift::kNone;
  const Subject& subject = subjects_[channel];
  const Background background = subject.setting.background(trend == Trend::kSteady);
  return diagnose_drift(
      background.remove_from(remove_spikes(subject.series, background), changes).values, changes);
}

Description Features::describe(Index channel, const Structure& structure, bool details,
                               const Confidence* confidence) const {
  const Subject& subject = subjects_[channel];
  const Indices& changes = structure.changes;
  const Standardised data = resists_outliers_
                                ? remove_spikes(subject.series, subject.setting.background())
                                : standardise(subject.series);
  const FinalFit fit(data, subject.setting, structure, orders_);
  Description own = fit.describe(structure, details);
  if (confidence != nullptr) add_effects(fit, structure, *confidence, own);
  if (details && is_about_noise()) {
    const MeanFit& mean = *subject.mean;
    own.fitted = mean.description.fitted;
    own.seasonal = mean.description.seasonal;
    own.spreads = segment_spreads(mean.residuals, changes);
    for (double& spread : own.spreads) spread *= mean.unit;
    if (order_ > 0) own.autoregressions = fit_each_segment(dynamics_of(mean), changes, order_);
  }
  if (aspect_ == Aspect::kSeason) {
    const SeasonShift shift = season_shift(channel, changes);
    own.sizes = shift.sizes;
    own.shares = shift.gains;
    shift.add_to(own);
  }
  if (confidence != nullptr) add_spread_ratios(subject, changes, *confidence, own);
  if (inputs() > 1) own.seasonal.resize(own.fitted.size());
  return own;
}

void Features::add_spread_ratios(const Subject& subject, View<Index> changes,
                                 const Confidence& confidence, Description& own) const {
  if (aspect_ == Aspect::kVariance) {
    add_ratios(even_out(subject.mean->residuals, changes), changes, orders_, confidence, own);
  } else if (aspect_ == Aspect::kMeanAndVariance || aspect_ == Aspect::kDistribution) {
    const Values residuals = tabulate(subject.series.size(), [&](Index t) {
      return half_difference(subject.series[t], own.fitted[subject.setting.covariates.row(t)]);
    });
    add_ratios(residuals, changes, orders_, confidence, own);
  }
}

Description Features::describe(const Indices& changes, View<Trend> trends, bool details,
                               const Confidence* confidence) const {
  details = details || confidence != nullptr;
  Description all;
  all.shares = all.sizes = Values(changes.size());
  for (Index c = 0; c < inputs(); ++c) {
    poll_interrupt();
    // The lines of the mean turn at other times than the noise changes.
    const Trend trend = is_about_noise() ? std::min(trends[c], Trend::kSteady) : trends[c];
    Description own =
        describe(c, {trend, changes, aspect_ == Aspect::kCoefficients}, details, confidence);
    if (inputs() == 1) return own;
    append(all, own);
    for (Index j = 0; j < length_of(changes); ++j) {
      all.shares[j] += own.shares[j] / static_cast<double>(inputs());
      all.sizes[j] = larger(all.sizes[j], own.sizes[j]);
    }
  }
  if (aspect_ != Aspect::kCorrelation || confidence == nullptr) return all;
  const Regressors noises = tabulate(inputs(), [&](Index c) {
    return even_out(subjects_[c].mean->residuals, subjects_[c].spread_changes);
  });
  for (const Feature& pair : features_) {
    add_correlations(noises[pair.owner], noises[pair.partner.value_or(0)], changes, orders_,
                     *confidence, all);
  }
  return all;
}

}  // namespace breakstat
