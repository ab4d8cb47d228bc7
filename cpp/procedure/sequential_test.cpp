#include "procedure/sequential_test.hpp"

#include "monitor/learner.hpp"
#include "noise/clustering.hpp"
#include "noise/quantile.hpp"
#include "null/null_model.hpp"
#include "prepare/outliers.hpp"
#include "prepare/setting.hpp"

namespace breakstat {
namespace {

// The horizon has no innovations of its own to give signs to, so they are drawn with replacement.
class HistoryNoise final : public NoChange {
 public:
  HistoryNoise(View<double> residuals, const Background& background, bool is_exact)
      : NoChange(residuals), background_(background), is_exact_(is_exact) {}

  bool prefers_signs() const override { return false; }

  SieveSource autoregression(const SieveChoice& sieve) const override {
    if (is_exact_) return {};
    SieveSource source = source_of_draws(residuals(), sieve.order);
    // The fitted level and background have hidden some persistence. Alarms come from the histories
    // that hide most, so several times the usual amount is given back.
    constexpr double kLevels = 4;
    source.model =
        source_of_signs(background_.restore(residuals(), sieve.order), sieve.order, kLevels).model;
    return source;
  }

 private:
  const Background& background_;
  bool is_exact_;
};

// Standardised, and with gross outliers pulled in. Leaving them out would hide heavy tails.
Standardised tame_history(View<double> history, const Background& background) {
  const Standardised cleaned = remove_spikes(history, background);
  if (cleaned.constant()) return standardise(history);
  const Values left = background.adjust(cleaned.values, {}).values;
  constexpr double kFarthest = 1e100;
  const Values residuals = winsorise(tabulate(history.size(), [&](Index t) {
    const double value = half_difference(history[t], cleaned.centre) / cleaned.unit * 2;
    return std::clamp(value, -kFarthest, kFarthest) - (cleaned.values[t] - left[t]);
  }));
  return cleaned.followed_by(standardise(tabulate(
      history.size(), [&](Index t) { return residuals[t] + (cleaned.values[t] - left[t]); })));
}

SequentialOutcome replay(View<double> series, const SequentialPlan& plan, Job job) {
  const Index n = plan.history;
  const View<double> history = series.first(n);
  Setting setting(plan.influences, standardise(history),
                  job.kept.empty() ? job.kept : job.kept.first(n));
  setting.season = setting.season.as_waves(n);
  const Background background = setting.background();
  const Standardised data = tame_history(history, background);
  const Frame frame(setting.covariates.times(), setting.season.frequencies, setting.is_steady());

  // What is normal?
  Lesson lesson{frame, frame.least_squares(), plan.rule, 0, larger(1e-7, 10 * data.tolerance)};
  Learner<double> learn(lesson);
  Norm<double> of_mean;
  learn.fit_mean(data.values, of_mean);
  const Values residuals = learn.residuals();
  const double spread = sqrt(autocovariance(residuals, 0));
  const bool is_exact = spread <= lesson.least_deviation;
  const HistoryNoise noise(residuals, background, is_exact);
  Method method = plan.method;
  if (!method.order)
    method.order = is_exact ? 0 : std::max(noise.choose_order(), lags_for_long_tail(n));
  lesson.order = *method.order;

  SequentialOutcome outcome;
  const double unit = data.constant() ? larger(abs(data.centre), 1e-200) : data.unit;
  outcome.baseline = {
      data.centre, unit, setting.is_steady(), frame.frequencies, std::get<0>(learn(data.values)),
      HUGE_VAL};
  const Values later = tabulate(series.size() - n, [&](Index t) {
    return plan.times[job.kept.empty() ? n + t : job.kept[n + t]];
  });
  const auto watch = [&] {
    auto watcher = make_watcher(plan.rule, outcome.baseline, copy_of(history), frame.times);
    watcher->add(series.slice(n, series.size()), later);
    return watcher;
  };

  // How high does the evidence get by chance? The resamples of an exact cycle are all alike, and
  // beating them by a hair means nothing.
  outcome.statistic = watch()->record().highest;
  const double allowance = outcome.baseline.norm.deviation < 2 * kLeastShare * spread ? 0.5 : 0;
  const double evidence = outcome.statistic - allowance;
  job.stop_above = larger(job.stop_above, plan.alpha);
  const Ties ties{larger(data.tolerance, 1e-9), 1};
  NullLaw law = NullModel(method, noise, n + plan.rule.horizon)
                    .law_for(evidence, ties, Rehearsal(lesson), job);
  outcome.pvalue = law.pvalue(evidence);
  outcome.first_draw = law.first_draw();
  const double critical = law.critical_value(plan.alpha);
  outcome.baseline.threshold = critical + allowance + 2 * ties.margin(critical);
  if (outcome.pvalue <= plan.alpha) outcome.alarm = watch()->record().alarm;

  outcome.location = outcome.alarm.location;
  if (plan.rule.of_variance) outcome.ratios = {outcome.alarm.ratio};
  if (!plan.rule.of_variance) outcome.jumps = {outcome.alarm.jump};
  outcome.tuning = lesson.order;
  outcome.periods = setting.season.periods;
  if (!is_exact) outcome.drift = diagnose_drift(residuals, {});
  if (!job.details) return outcome;
  outcome.null_distribution = law.take_draws();
  if (!is_exact) outcome.cycle = find_cycle(residuals, frame.times);
  if (plan.rule.of_variance) {
    Scorer<double> scorer(outcome.baseline.norm, true);
    const Values scores = tabulate(n, [&](Index t) { return scorer(residuals[t]); });
    outcome.clusters = measure_clustering(remove_steps(scores, {}), 1) > kClearClustering;
  }
  return outcome;
}

}  // namespace

std::vector<SequentialOutcome> sequential_test(const Panel& panel, const SequentialPlan& plan,
                                               const Run& run) {
  return for_each_series(
      run, [&](Index j, const Job& job) { return replay(panel.series(j), plan, job); });
}

}  // namespace breakstat
