#include "procedure/segment.hpp"

#include "prepare/outliers.hpp"
#include "prepare/transform.hpp"
#include "procedure/logarithms.hpp"
#include "procedure/season_search.hpp"

namespace breakstat {
namespace {

// What the report says of a single series' mean.
void diagnose(const Channel& channel, const ChannelFit& fit, const MultiscalePlan& plan,
              bool details, SegmentOutcome& outcome) {
  const Problem& problem = fit.problem();
  const Setting& setting = channel.setting;
  const View<Index> changes = fit.changes();
  const bool has_steps = problem.score->parameters() == 1;
  const bool is_chosen = plan.influences.trend == Trend::kAuto;
  outcome.close_call = channel.found->close_call;
  if (!details && (!has_steps || (is_chosen && changes.empty()))) return;

  // The series without its background, and without the weights.
  const Standardised left = problem.data->followed_by(standardise(
      tabulate(problem.n(), [&](Index t) { return fit.series()[t] / setting.sizes.root(t); })));
  if (has_steps) outcome.drift = diagnose_drift(left.values, changes);
  // The choice has weighed a trend already, and a walk in which nothing was found misleads nobody.
  const bool walks = outcome.drift == Drift::kRandomWalk;
  if (is_chosen && (!walks || changes.empty())) outcome.drift = Drift::kNone;
  if (!details) return;
  record_season(setting, has_steps ? left : problem.data->followed_by(standardise(fit.residuals())),
                true, outcome);
  if (is_chosen || !has_steps) {
    const Regressors times{setting.covariates.times()};
    outcome.wanders =
        (walks && changes.empty()) || wanders(changes.empty() ? left.values : fit.residuals(),
                                              remove_fits(times, fit.residuals(), changes));
  }
}

// What a reader wants beside the changes of a single series' mean. `describe` is on its scale.
void add_outline(View<double> series, const Channel& channel, const Describe& describe,
                 SegmentOutcome& outcome) {
  const Covariates& covariates = channel.setting.covariates;
  const Description& fit = *outcome.description;
  outcome.spikes = channel.found->spikes;
  outcome.transient = transient_length(series);
  const Drawing drawing(series, covariates, outcome.locations, fit);
  outcome.outline = std::make_shared<Outline>(drawing.outline(outcome.spikes, describe));
  outcome.episodes = drawing.episodes(*outcome.outline, outcome.logarithmic);
}

// From the fit of the logarithms to that of the `given` values, which are those of a panel of one.
Description in_unit_of_data(Description logarithmic, View<Index> changes, const Panel& given,
                            const Covariates& covariates, bool with_spreads) {
  Description fit = undo_logarithms(std::move(logarithmic));
  if (with_spreads) fit.spreads.clear();
  for (Index c = 0; with_spreads && c < given.channels; ++c) {
    const double* const fitted = &fit.fitted[c * covariates.input_rows()];
    for_each_segment(changes, given.length, [&, series = given.series(0, c)](Index from, Index to) {
      double norm = 0;
      for (Index t = from; t < to; ++t)
        norm = std::hypot(norm, series[t] - fitted[covariates.row(t)]);
      fit.spreads.push_back(norm / sqrt(static_cast<double>(std::max<Index>(to - from - 1, 1))));
    });
  }
  return fit;
}

void record_channels(const Analysis& found, const MultiscalePlan& plan, bool details,
                     SegmentOutcome& outcome) {
  const auto& [options, features, pool, test, threshold, fit] = found;
  for (Index j = 0; features.inputs() > 1 && j < length_of(fit.changes()); ++j) {
    if (!std::binary_search(outcome.locations.begin(), outcome.locations.end(), fit.changes()[j]))
      continue;
    const Values shares = pool.shares(fit, j);
    outcome.shares.insert(outcome.shares.end(), shares.begin(), shares.end());
  }
  record_pool(features, pool, outcome);
  if (features.is_about_mean() && features.inputs() == 1) {
    diagnose(pool[0], fit[0], plan, details, outcome);
  } else if (!fit.changes().empty() || features.inputs() == 1) {
    outcome.drift = drift_of_leader(features, pool, outcome.shares, fit.changes());
  }
  if (!details) return;
  outcome.misfit = misfit_of_pool(pool, plan.method, kFittedScan,
                                  [&](Index c) { return found.fit[c].residuals(); }, {});
}

// For a panel of one series. `given` is what it came from, if it holds logarithms.
SegmentOutcome segment_series(const Panel& panel, const Panel* given, const MultiscalePlan& plan,
                              const Job& job) {
  std::optional<Analysis> found(std::in_place, panel, plan.aspect, plan, job);
  // The further searches have random streams of their own, and no part in the progress bar.
  Job further = job;
  further.key = job.key.child(-3);
  further.share = 0;
  std::optional<SeasonSearch> seasons;
  if (plan.finds_season_changes && season_may_change(found->fit[0], found->pool[0].setting)) {
    seasons.emplace(panel, plan, further, found->pool[0].setting.season);
    if (seasons->rest().empty()) seasons.reset();
  }
  if (seasons) {
    found.emplace(Panel{seasons->rest().data(), 1, 1, panel.length}, plan.aspect, plan, further,
                  &seasons->season());
  }

  SegmentOutcome outcome;
  outcome.logarithmic = given != nullptr;
  outcome.threshold = found->threshold;
  outcome.bandwidths = found->options.bandwidths;
  outcome.order = found->features.order();
  outcome.tuning =
      plan.method.fits_autoregression() ? found->fit.order() : found->test.block_length;
  outcome.locations = found->fit.changes();
  outcome.pvalues = found->pvalues(plan);
  record_intervals(found->intervals(plan, job), outcome);
  const Confidence confidence = found->confidence(plan, outcome.intervals, given != nullptr);
  if (seasons) seasons->add_to(outcome, plan, further);
  Calibration& test = seasons && seasons->found().test.pvalue < found->test.pvalue
                          ? seasons->found().test
                          : found->test;
  if (job.details) test.path = found->path(seasons ? seasons->found().path() : Values());
  outcome.record(test, job.details);

  // What are they like?
  const auto describe = [&](const Indices& changes, bool details,
                            const Confidence* sure = nullptr) {
    return seasons ? seasons->describe(*found, changes, outcome.season_changes, details, sure)
                   : found->describe(changes, details, sure);
  };
  apply_filters(
      [&](const Indices& changes) {
        return given != nullptr ? undo_logarithms(describe(changes, false))
                                : describe(changes, false);
      },
      panel.length, plan.filters, outcome);
  record_channels(*found, plan, job.details, outcome);
  if (job.details || (job.effects && !outcome.locations.empty()))
    outcome.record_fit(describe(outcome.locations, true, &confidence), job.details);
  if (!job.details) return outcome;
  const Channel& channel = found->pool[0];
  if (plan.aspect == Aspect::kMean && panel.channels == 1)
    add_outline(panel.series(0), channel, describe, outcome);
  if (given == nullptr) return outcome;
  const auto restore = [&](const Description& fit, View<Index> changes) {
    return in_unit_of_data(fit, changes, *given, channel.setting.covariates,
                           found->features.is_about_mean());
  };
  outcome.description =
      std::make_shared<const Description>(restore(*outcome.description, outcome.locations));
  if (outcome.outline)
    outcome.outline->fit = restore(outcome.outline->fit, outcome.outline->changes);
  return outcome;
}

// The locations at which values were omitted.
Indices gaps_in(View<Index> kept) {
  Indices gaps;
  for (Index t = 1; t < kept.size(); ++t) {
    if (kept[t] > kept[t - 1] + 1) gaps.push_back(t);
  }
  return gaps;
}

}  // namespace

std::vector<SegmentOutcome> segment(const Panel& panel, const MultiscalePlan& plan,
                                    const Run& run) {
  return for_each_series(run, [&](Index j, const Job& job) {
    const Indices gaps = gaps_in(job.kept);
    const Smoothing smoothing = plan.smoothing ? Smoothing{*plan.smoothing, *plan.smoothing > 0}
                                               : find_smoothing(panel.series(j), gaps);
    const Scaled scaled(panel, j, plan.influences, !smoothing.can_be_undone);
    Panel own = scaled.panel();
    Values unsmoothed;
    for (Index c = 0; smoothing.can_be_undone && c < panel.channels; ++c) {
      const Values values = undo_smoothing(scaled.panel().series(0, c), gaps, smoothing.width);
      unsmoothed.insert(unsmoothed.end(), values.begin(), values.end());
      own.data = unsmoothed.data();
    }
    const Panel given{panel.series(j).data(), 1, panel.channels, panel.length};
    SegmentOutcome outcome =
        segment_series(own, scaled.is_logarithmic() ? &given : nullptr, plan, job);
    scaled.record(outcome);
    (smoothing.can_be_undone ? outcome.smoothing : outcome.likely_smoothing) = smoothing.width;
    return outcome;
  });
}

}  // namespace breakstat
