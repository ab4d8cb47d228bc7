#include "describe/describe.hpp"

#include "describe/logarithms.hpp"
#include "describe/reporting.hpp"
#include "describe/trend_test.hpp"
#include "model/steps.hpp"

namespace breakstat {
namespace {

// What the report says of a single series' mean.
void diagnose(const Channel& channel, const ChannelFit& fit, bool details,
              SegmentOutcome& outcome) {
  const Problem& problem = fit.problem();
  const Setting& setting = channel.setting;
  const View<Index> changes = fit.changes();
  const bool has_steps = problem.score->parameters() == 1;
  const bool is_chosen = channel.feature.trend == Trend::kAuto;
  if (!details && (!has_steps || (is_chosen && changes.empty()))) return;

  // The series without its background, and without the weights.
  const Standardised left =
      problem.data->followed_by(standardise(tabulate(problem.n(), [&](Index t) {
        return fit.series()[t] / problem.background->sizes().root(t);
      })));
  if (has_steps) outcome.drift = diagnose_drift(left.values, changes);
  // The choice has weighed a trend already, and a walk in which nothing was found misleads nobody.
  const bool walks = outcome.drift == Drift::kRandomWalk;
  if (is_chosen && (!walks || changes.empty())) outcome.drift = Drift::kNone;
  if (!details) return;
  record_season(setting, has_steps ? left : problem.data->followed_by(standardise(fit.residuals())),
                true, outcome);
}

// What a reader wants beside the changes of a single series' mean. `describe` is on its scale.
void add_outline(View<double> series, const Channel& channel, const Describe& describe,
                 bool is_logarithmic, SegmentOutcome& outcome) {
  const Covariates& covariates = channel.setting.covariates;
  const Description& fit = *outcome.description;
  outcome.spikes = channel.found->spikes.positions;
  outcome.ranked = channel.found->is_ranked;
  if (const Sizes& sizes = channel.found->search.problem.background->sizes();
      !sizes.even() && channel.setting.sizes.even()) {
    outcome.weights.assign(covariates.input_rows(), std::nan(""));
    for (Index t = 0; t < series.size(); ++t)
      outcome.weights[covariates.row(t)] = square(sizes.root(t));
  }
  outcome.transient = transient_length(series);
  const Drawing drawing(series, covariates, outcome.locations, fit);
  outcome.outline = std::make_shared<Outline>(drawing.outline(outcome.spikes, describe));
  outcome.episodes = drawing.episodes(*outcome.outline, is_logarithmic);
}

// From the fit of the logarithms to that of the values.
Description in_unit_of_data(Description logarithmic, View<Index> changes, const Scaled& scaled,
                            const Covariates& covariates, View<Index> spikes, bool with_spreads) {
  const Panel& given = scaled.given();
  Description fit = undo_logarithms(std::move(logarithmic));
  remove_offset(scaled.offset(), fit);
  if (with_spreads) fit.spreads.clear();
  for (Index c = 0; with_spreads && c < given.channels; ++c) {
    const double* const fitted = &fit.fitted[c * covariates.input_rows()];
    for_each_segment(changes, given.length, [&, series = given.series(0, c)](Index from, Index to) {
      double norm = 0;
      double count = 0;
      for (Index t = from; t < to; ++t) {
        if (std::binary_search(spikes.begin(), spikes.end(), t)) continue;
        norm = std::hypot(norm, series[t] - fitted[covariates.row(t)]);
        ++count;
      }
      fit.spreads.push_back(norm / sqrt(larger(count - 1, 1.0)));
    });
  }
  return fit;
}

void record_channels(const Analysis& found, bool details, SegmentOutcome& outcome) {
  const Pool& pool = found.path.pool;
  const Fit& fit = found.verdict.fit;
  const bool is_single = pool.features().inputs.size() == 1;
  for (Index j = 0; !is_single && j < length_of(fit.changes()); ++j) {
    if (!std::binary_search(outcome.locations.begin(), outcome.locations.end(), fit.changes()[j]))
      continue;
    const Values shares = pool.shares(fit, j);
    outcome.shares.insert(outcome.shares.end(), shares.begin(), shares.end());
  }
  record_pool(pool, outcome);
  if (is_single && pool.features().are_levels()) {
    diagnose(pool[0], fit[0], details, outcome);
  } else if (is_single || !fit.changes().empty()) {
    outcome.drift = drift_of_leader(pool, outcome.shares, fit.changes());
  }
  if (!details) return;
  outcome.misfit = misfit_of_pool(pool, found.path.question().method, kFittedScan,
                                  [&](Index c) { return fit[c].residuals(); }, {});
}

// The channel with the most evidence speaks for a pool's changes, and otherwise any that moves.
Account account_of_search(const Analysis& found, double alpha) {
  const Pool& pool = found.path.pool;
  const Fit& fit = found.verdict.fit;
  const auto ask = [&](Index c, const ChannelFit& own) {
    const Reading& reading = *pool[c].found;
    return account_of({own, pool[c].setting, reading.trend, pool[c].feature.changing.any(),
                       reading.close_call, pool.size()});
  };
  const bool has_change = found.verdict.test.pvalue <= alpha;
  if (has_change && !fit.changes().empty()) {
    const Values gains = tabulate(pool.size(), [&](Index c) {
      return sum_over(0, length_of(fit.changes()), [&](Index j) { return fit.gain(j, c); });
    });
    const Index leader = std::max_element(gains.begin(), gains.end()) - gains.begin();
    return ask(leader, fit[leader]);
  }
  if (has_change && found.path.question().n_changes) return {Explanation::kChanges};
  Account most;
  for (Index c = 0; c < pool.size() && most.verdict != Explanation::kWanders; ++c) {
    const Account own = fit.changes().empty() ? ask(c, fit[c]) : ask(c, pool[c].fit_with({}));
    if (c == 0 || own.verdict > most.verdict) most = own;
  }
  return most.verdict == Explanation::kSteady && (has_change || pool.clusters())
             ? Account{Explanation::kWanders}
             : most;
}

// Where each segment has its own slope, what those leave is the noise around the common one.
double test_slope(const Features& features, const Channel& channel, const ChannelFit& fit) {
  const Problem& problem = fit.problem();
  const Sizes& sizes = problem.background->sizes();
  const Covariates& covariates = channel.setting.covariates;
  if (channel.found->trend == Trend::kSteady) {
    Setting setting = channel.setting;
    setting.sizes = sizes;
    const Background background = setting.weighted_background(false);
    const ScoreFunction& scores = features.question.scores;
    if (!scores.given())
      return trend_pvalue(problem.data->values, covariates, background, fit.changes());
    // Those that were searched have lost their line.
    const Values x =
        score_series(features.inputs[0].series, setting.background(false), scores).values;
    return trend_pvalue(sizes.times_roots(x), covariates, background, fit.changes());
  }
  Values x = copy_of(fit.series());
  if (has_own_slopes(channel.found->trend) && !fit.changes().empty()) {
    const Values ramp = remove_steps(sizes.times_roots(covariates.times()), fit.changes(), sizes);
    const double slope = dot(ramp.data(), x.data(), problem.n()) / sum_of_squares<double>(ramp, 0);
    x = tabulate(problem.n(), [&](Index t) { return fit.residuals()[t] + slope * ramp[t]; });
  }
  return trend_pvalue(x, covariates, *problem.background, fit.changes());
}

// A false step comes with a slope the other way, so doubtful changes must not make a trend.
double test_trend(const Features& features, const Channel& channel, const ChannelFit& fit) {
  const double pvalue = test_slope(features, channel, fit);
  if (fit.changes().empty() || !channel.found->search.clear_changes().empty()) return pvalue;
  return larger(pvalue, test_slope(features, channel, channel.fit_with({})));
}

void record_search(const Prepared& data, const Analysis& found, SegmentOutcome& outcome) {
  const auto& [path, verdict] = found;
  (data.smoothing.can_be_undone ? outcome.smoothing : outcome.likely_smoothing) =
      data.smoothing.width;
  outcome.threshold = verdict.threshold;
  outcome.bandwidths = path.bandwidths;
  outcome.order = path.pool.features().order;
  outcome.tuning = path.question().method.fits_autoregression() ? verdict.fit.order()
                                                                : verdict.test.block_length;
  outcome.locations = verdict.fit.changes();
  outcome.pvalues = verdict.pvalues;
}

void record_test(const Analysis& found, const SeasonChanges* seasons, bool details,
                 SegmentOutcome& outcome) {
  Calibration test = found.verdict.test;
  if (seasons != nullptr && seasons->found().verdict.test.pvalue < test.pvalue)
    test = seasons->found().verdict.test;
  outcome.record(test, details);
}

}  // namespace

SegmentOutcome describe(const Prepared& data, const Analysis& found, const Wishes& wishes,
                        const Job& job, const SeasonChanges* seasons) {
  const Features& features = found.path.pool.features();
  const bool is_logarithmic = data.scaled.is_logarithmic();
  SegmentOutcome outcome;
  record_search(data, found, outcome);
  record_test(found, seasons, job.details, outcome);
  found.intervals(wishes.confidence_level, job).record_in(outcome);
  Confidence confidence =
      found.confidence(wishes.confidence_level, outcome.intervals, is_logarithmic);
  confidence.of_segments = job.details;
  if (seasons != nullptr) seasons->add_to(outcome, wishes.confidence_level, job.aside());

  const auto fit = [&](const Indices& changes, bool details, const Confidence* sure = nullptr) {
    return seasons != nullptr
               ? seasons->describe(found, changes, outcome.season_changes, details, sure)
               : found.fit(changes, details, sure);
  };
  apply_filters(
      [&](const Indices& changes) {
        return is_logarithmic ? undo_logarithms(fit(changes, false)) : fit(changes, false);
      },
      features.n(), wishes.filters, outcome);
  outcome.offset = data.scaled.offset();

  // Each of these fills its own part of the outcome.
  const Channel& channel = found.path.pool[0];
  const bool is_one_mean =
      features.inputs.size() == 1 && features.are_levels() && !channel.feature.changing.any();
  const auto record_fit = [&] {
    if (!job.details && !(job.effects && !outcome.locations.empty())) return;
    outcome.record_fit(fit(outcome.locations, true, &confidence), job.details);
    remove_offset(outcome.offset, outcome.effects);
    if (job.details && is_one_mean)
      add_outline(data.inputs[0].series, channel, fit, is_logarithmic, outcome);
  };
  const auto record_account = [&] {
    if (job.effects) outcome.account = account_of_search(found, wishes.alpha);
    if (!outcome.season_changes.empty() && outcome.account.verdict != Explanation::kChanges)
      outcome.account = {Explanation::kChanges};
  };
  const auto record_trend = [&] {
    if (job.effects && is_one_mean)
      outcome.trend_pvalue = test_trend(features, channel, found.verdict.fit[0]);
  };
  const auto record_path = [&] {
    if (job.details)
      outcome.path = found.scores(seasons != nullptr ? seasons->found().scores() : Values());
  };
  side_by_side(found.verdict.fit.threads(),
               {record_fit, record_account, [&] { record_channels(found, job.details, outcome); },
                record_path, record_trend});
  reconcile_slope(wishes.confidence_level, outcome);
  record_scale(data.scaled, outcome);
  const auto restore = [&](Description& own, View<Index> changes) {
    own = in_unit_of_data(std::move(own), changes, data.scaled, channel.setting.covariates,
                          outcome.spikes, features.are_levels());
  };
  if (job.details && is_logarithmic) restore(*outcome.description, outcome.locations);
  keep_non_negative(data.scaled, outcome);
  if (!outcome.outline) return outcome;
  if (is_logarithmic) restore(outcome.outline->fit, outcome.outline->changes);
  if (is_non_negative(data.scaled)) stop_at_zero(outcome.outline->fit);
  return outcome;
}

}  // namespace breakstat
