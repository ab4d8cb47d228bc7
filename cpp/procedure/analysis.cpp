#include "procedure/analysis.hpp"

namespace breakstat {
namespace {

SearchOptions options_for(const MultiscalePlan& plan, Index n) {
  return {noise_orders(plan.method, n),
          plan.bandwidths.empty() ? ScanGrid::default_bandwidths(n) : plan.bandwidths, plan.tuning,
          plan.n_changes};
}

Fit select(const Analysis& found, const MultiscalePlan& plan) {
  const Pool& pool = found.pool;
  const Tuning& tuning = found.options.tuning;
  if (plan.n_changes) return pool.fit_best(tuning, *plan.n_changes, plan.filters.min_length);
  if (found.test.pvalue > plan.alpha || pool[0].data.constant())
    return pool.fit_without_changes(tuning);
  const double bar = larger(bar_above(found.threshold, pool.tolerance()), 0.0);
  Fit fit = pool.fit_candidates(tuning, bar);
  select_changes(fit, found.options.bandwidths, bar);
  return fit;
}

}  // namespace

Analysis::Analysis(const Panel& panel, Aspect aspect, const MultiscalePlan& plan, const Job& job,
                   const Season* season)
    : options(options_for(plan, panel.length)),
      features(panel, 0,
               {aspect, plan.influences, plan.method, plan.scores, plan.order, plan.tuning, season,
                aspect != plan.aspect},
               job),
      // The changes and the noise of each channel, together.
      pool(features, job.kept,
           [&](Channel& channel) { channel.fit_many_changes(options, length_of(features.all())); }),
      // Is there any change?
      test(calibrate(pool, plan.method, options.bandwidths, job.stage(0, kScanShare))),
      threshold(test.law.critical_value(plan.alpha)),
      // Which ones, and where?
      fit(select(*this, plan)) {
  test.law.sort();
}

// The test says that there is a change, and so speaks for the strongest that it led to. No other is
// surer.
Values Analysis::pvalues(const MultiscalePlan& plan) const {
  const Values& scores = fit.scores();
  const double strongest = plan.n_changes ? HUGE_VAL : value_range(scores).second;
  return tabulate(length_of(scores), [&](Index j) {
    return scores[j] == strongest ? test.pvalue : larger(test.law.pvalue(scores[j]), test.pvalue);
  });
}

ChangeIntervals Analysis::intervals(const MultiscalePlan& plan, const Job& job) const {
  if (!plan.confidence_level || fit.changes().empty()) return {};
  return profile_intervals(fit, plan.method.with_length(test.block_length), *plan.confidence_level,
                           job.stage(1, 1 - kScanShare));
}

Values Analysis::path(Values other) const {
  Values path = other.empty() ? undefined_path(fit.n()) : std::move(other);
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

Confidence Analysis::confidence(const MultiscalePlan& plan, View<Interval> intervals,
                                bool logarithmic) const {
  Confidence known{plan.confidence_level, logarithmic};
  for (Index j = 0; j < intervals.size(); ++j) {
    const double penalty = scale_penalty(fit.n(), fit.contrast(j));
    known.findings[fit.changes()[j]] = {
        fit.scores()[j] + penalty, threshold + penalty,
        static_cast<double>(intervals[j].high - intervals[j].low) / 2};
  }
  return known;
}

Description Analysis::describe(const Indices& changes, bool details,
                               const Confidence* confidence) const {
  Description description = features.describe(changes, pool.trends(), details, confidence);
  if (!features.is_about_mean() && features.aspect() != Aspect::kSeason)
    description.shares = pool.shares_of_variance(changes);
  return description;
}

}  // namespace breakstat
