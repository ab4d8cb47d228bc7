#include "procedure/cusum_test.hpp"

#include "model/one_step.hpp"
#include "null/null_model.hpp"
#include "procedure/reporting.hpp"
#include "segment/pilot.hpp"
#include "statistic/location.hpp"

namespace breakstat {
namespace {

Values trimmed_weights(const Weight& weight, double trim, Index n) {
  const auto first =
      std::max<Index>(static_cast<Index>(std::ceil(trim * static_cast<double>(n) - 1e-9)), 1);
  return weight.on_grid(n, first, n - first);
}

Limit cusum_limit(Index n, CusumKind kind, const Weight& weight, double trim, bool detrended) {
  const bool is_sum = kind == CusumKind::kSum;
  const bool is_range = kind == CusumKind::kRange;
  if (!weight.function && trim == 0) {
    if (weight.gamma == 0 && !detrended)
      return {is_range ? Law::kKuiper : is_sum ? Law::kCramerVonMises : Law::kKolmogorov};
    if (weight.gamma == 0.5 && !is_sum) return darling_erdos(n, 1);
  }
  constexpr Index kPoints = 768;  // The error of the grid is then below that of the simulation.
  Limit limit = bridge_limit(weight, n, trim, 1 - trim, kPoints,
                             is_sum ? Functional::kSum : Functional::kMax, is_range);
  limit.detrended = detrended;
  return limit;
}

}  // namespace

CusumPlan::CusumPlan(Index n, CusumKind kind, const Weight& weight, double trim,
                     const VarianceChoice& choice, const Method& chosen, Influences known,
                     ScoreFunction function)
    : design{kind, trimmed_weights(weight, trim, n), {}},
      variance(choice),
      method(chosen),
      influences(std::move(known)),
      scores(std::move(function)) {
  if (method.gamma > 0) split_weights = location_weights(n, method.gamma);
  if (method.keep) design.resample_weights = trimmed_weights(weight, trim, *method.keep);
  if (!method.resamples())
    limit = cusum_limit(n, kind, weight, trim, influences.trend == Trend::kSteady);
}

std::vector<TestOutcome> cusum_test(const Panel& panel, const CusumPlan& plan, const Run& run) {
  const NullLaw limit = plan.limit ? NullLaw(*plan.limit, run.threads) : NullLaw();
  return for_each_series(run, [&](Index j, const Job& job) {
    Standardised data = standardise(panel.series(j));
    const Setting setting(plan.influences, data, job.kept);
    const Background background = setting.background();
    if (plan.scores.given()) data = score_series(panel.series(j), background, plan.scores);
    data = background.remove_from(std::move(data));
    const DoubtedStep step(data.values, data.tolerance, background, plan.split_weights);
    // A sieve would take further changes for persistent noise, in which none of them stands out.
    const auto several =
        plan.method.fits_autoregression()
            ? fit_clear_changes(step, order_range(panel.length, plan.method.order.value_or(-1)),
                                background)
            : std::nullopt;
    const Model& model = several ? static_cast<const Model&>(*several) : step;
    const NullModel null(plan.method, {&model}, panel.length, limit, background);
    auto verdict = null.test<Cusum>(plan.design, data.values, data.tolerance,
                                    null.long_run_variance(data, plan.variance), job);

    TestOutcome outcome;
    outcome.location = first_largest(verdict.path, data.tolerance);
    outcome.tuning = null.tuning();
    if (job.details) outcome.residuals = null.innovations(data.unit);
    data = background.remove_from(std::move(data), model.changes());
    record_season(setting, data, job.details, outcome);
    outcome.drift = diagnose_drift(data.values, model.changes());
    outcome.further_change = job.details && has_further_change(data.values, step.location());
    // A variance that the user gives or names is meant to allow for the dependence.
    if (job.details && !plan.variance.known &&
        !(plan.variance.estimator && plan.method.assumes_independence())) {
      outcome.misfit = diagnose_misfit(plan.method, {}, data.values, model.changes());
    }
    outcome.record(verdict, job.details);
    if (job.details && !background.empty()) {
      const Indices shown(outcome.pvalue <= kShownLevel ? 1 : 0, outcome.location);
      record_fit(panel.series(j), setting, shown, noise_orders(plan.method, panel.length), true,
                 outcome);
    }
    return outcome;
  });
}

}  // namespace breakstat
