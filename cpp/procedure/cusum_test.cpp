#include "procedure/cusum_test.hpp"

#include "model/one_step.hpp"
#include "null/null_model.hpp"
#include "segment/search.hpp"
#include "statistic/cusum.hpp"

namespace breakstat {
namespace {

Values trimmed_weights(const Weight& weight, double trim, Index n) {
  const auto first =
      std::max<Index>(static_cast<Index>(std::ceil(trim * static_cast<double>(n) - 1e-9)), 1);
  return weight.on_grid(n, first, n - first);
}

Limit cusum_limit(Index n, CusumKind kind, const Weight& weight, double trim) {
  if (kind == CusumKind::kRange) return {Law::kKuiper};
  const bool is_sum = kind == CusumKind::kSum;
  if (!weight.function && trim == 0) {
    if (weight.gamma == 0) return {is_sum ? Law::kCramerVonMises : Law::kKolmogorov};
    if (weight.gamma == 0.5 && !is_sum) return darling_erdos(n, 1);
  }
  constexpr Index kPoints = 768;  // The error of the grid is then below that of the simulation.
  return bridge_limit(weight, n, trim, 1 - trim, kPoints,
                      is_sum ? Functional::kSum : Functional::kMax);
}

}  // namespace

CusumPlan::CusumPlan(Index n, CusumKind kind, const Weight& weight, double trim,
                     const VarianceChoice& choice, const Method& chosen)
    : design{kind, trimmed_weights(weight, trim, n), {}}, variance(choice), method(chosen) {
  if (method.keep) design.resample_weights = trimmed_weights(weight, trim, *method.keep);
  if (!method.resamples()) limit = cusum_limit(n, kind, weight, trim);
}

std::vector<TestOutcome> cusum_test(const Panel& panel, const CusumPlan& plan, const Run& run) {
  const NullLaw limit = plan.limit ? NullLaw(*plan.limit, run.threads) : NullLaw();
  return for_each_series(run, [&](Index j, const Job& job) {
    const Standardised data = standardise(panel.series(j));
    const DoubtedStep step(data.values, data.tolerance);
    // A sieve would take further changes for persistent noise, in which none of them stands out.
    const auto several =
        plan.method.fits_autoregression()
            ? fit_clear_changes(step, order_range(panel.length, plan.method.order.value_or(-1)))
            : std::nullopt;
    const Model& model = several ? static_cast<const Model&>(*several) : step;
    const NullModel null(plan.method, {&model}, panel.length, limit);
    auto verdict = null.test<Cusum>(plan.design, data.values, data.tolerance,
                                    null.long_run_variance(data, plan.variance), job);

    TestOutcome outcome;
    outcome.location = first_largest(verdict.path, data.tolerance);
    outcome.tuning = null.tuning();
    outcome.drift = diagnose_drift(data.values, model.changes());
    outcome.further_change = job.details && has_further_change(data.values, step.location());
    // A variance that the user gives or names is meant to allow for the dependence.
    if (job.details && !plan.variance.known &&
        !(plan.variance.estimator && plan.method.assumes_independence())) {
      outcome.misfit = diagnose_misfit(plan.method, {}, data.values, model.changes());
    }
    outcome.record(verdict, job.details);
    return outcome;
  });
}

}  // namespace breakstat
