#include "procedure/segment.hpp"

#include "pool/calibration.hpp"
#include "procedure/segmentation.hpp"

namespace breakstat {
namespace {

// The score of a change at each location, in place of the nearest one or of none.
Values score_path(const Fit& fit) {
  Values path = undefined_path(fit.n());
  const auto raise = [&](Index from, Index to) {
    const Values scores = fit.score_profile(from, to);
    for (Index k = from + fit.shortest(); k <= to - fit.shortest(); ++k)
      path[k] = path[k] > scores[k - from] ? path[k] : scores[k - from];
  };
  if (fit.changes().empty()) raise(0, fit.n());
  for (Index j = 0; j < length_of(fit.changes()); ++j)
    raise(fit.contrast(j).from, fit.contrast(j).to);
  return path;
}

// The test says that there is a change, and so speaks for the strongest. No other is surer.
Values change_pvalues(const Fit& fit, const NullLaw& law, double overall) {
  const Values& scores = fit.scores();
  const double strongest = value_range(scores).second;
  return tabulate(length_of(scores), [&](Index j) {
    return scores[j] == strongest ? overall : larger(law.pvalue(scores[j]), overall);
  });
}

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

SegmentOutcome segment_features(const Features& features, const MultiscalePlan& plan,
                                const SearchOptions& options, const Job& job) {
  // The changes and the noise of each channel, together.
  const Pool pool(features, job.kept, [&](Channel& channel) { channel.fit_many_changes(options); });

  // Is there any change?
  Calibration test = calibrate(pool, plan.method, options.bandwidths, job.stage(0, kScanShare));
  test.law.sort();
  SegmentOutcome outcome;
  outcome.threshold = test.law.critical_value(plan.alpha);
  outcome.bandwidths = options.bandwidths;
  outcome.order = features.order();

  // Which ones, and where?
  const bool is_changed = test.pvalue <= plan.alpha && !pool[0].data.constant();
  const double bar = larger(bar_above(outcome.threshold, pool.tolerance()), 0.0);
  Fit fit = is_changed ? pool.fit_candidates(options.tuning, bar)
                       : pool.fit_without_changes(options.tuning);
  if (is_changed) select_changes(fit, options.bandwidths, bar);
  outcome.locations = fit.changes();
  outcome.pvalues = change_pvalues(fit, test.law, test.pvalue);
  outcome.tuning = plan.method.fits_autoregression() ? fit.order() : test.block_length;
  if (plan.confidence_level && is_changed) {
    record_intervals(profile_intervals(fit, plan.method.with_length(test.block_length),
                                       *plan.confidence_level, job.stage(1, 1 - kScanShare)),
                     outcome);
  }
  if (job.details) test.path = score_path(fit);
  outcome.record(test, job.details);

  // What are they like?
  const bool is_about_mean = plan.aspect == Aspect::kMean || plan.aspect == Aspect::kCoefficients;
  const auto describe = [&](const Indices& changes, bool details) {
    Description description = features.describe(changes, pool.trends(), details);
    if (!is_about_mean) description.shares = pool.shares_of_variance(changes);
    return description;
  };
  conclude(describe, fit.n(), plan.filters, job.details, outcome);
  for (Index j = 0; features.inputs() > 1 && j < length_of(fit.changes()); ++j) {
    if (!std::binary_search(outcome.locations.begin(), outcome.locations.end(), fit.changes()[j]))
      continue;
    const Values shares = pool.shares(fit, j);
    outcome.shares.insert(outcome.shares.end(), shares.begin(), shares.end());
  }
  record_pool(features, pool, outcome);
  if (is_about_mean && features.inputs() == 1) {
    diagnose(pool[0], fit[0], plan, job.details, outcome);
  } else if (is_changed || features.inputs() == 1) {
    outcome.drift = drift_of_leader(features, pool, outcome.shares, fit.changes());
  }
  if (job.details) {
    outcome.misfit = misfit_of_pool(pool, plan.method, kFittedScan,
                                    [&](Index c) { return fit[c].residuals(); }, {});
  }
  return outcome;
}

}  // namespace

std::vector<SegmentOutcome> segment(const Panel& panel, const MultiscalePlan& plan,
                                    const Run& run) {
  const Question question{plan.aspect, plan.influences, plan.method,
                          plan.scores, plan.order,      plan.tuning};
  SearchOptions options{noise_orders(plan.method, panel.length), plan.bandwidths, plan.tuning};
  if (options.bandwidths.empty()) options.bandwidths = ScanGrid::default_bandwidths(panel.length);
  return for_each_series(run, [&](Index j, const Job& job) {
    const Features features(panel, j, question, job);
    SearchOptions own = options;
    own.threads = job.threads;
    own.channels = length_of(features.all());
    return segment_features(features, plan, own, job);
  });
}

}  // namespace breakstat
