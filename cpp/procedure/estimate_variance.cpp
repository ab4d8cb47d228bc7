#include "procedure/estimate_variance.hpp"

#include "model/standardise.hpp"
#include "model/steps.hpp"

namespace breakstat {

std::vector<VarianceOutcome> estimate_variance(const Panel& panel, const VariancePlan& plan,
                                               const Run& run) {
  return for_each_series(run, [&](Index j, const Job& /*job*/) {
    const Standardised data = standardise(panel.series(j));
    const Steps model(data.values, plan.changes
                                       ? *plan.changes
                                       : Indices{estimate_change(data.values, data.tolerance)});
    VarianceOutcome outcome;
    outcome.variance = long_run_variance(model.residuals(), model.changes(), plan.estimator,
                                         plan.lags.value_or(-1)) *
                       data.unit * data.unit;
    outcome.drift = diagnose_drift(data.values, model.changes());
    return outcome;
  });
}

Values autocorrelations(View<double> series, Index lags) {
  const Standardised data = standardise(series);
  return tabulate(lags + 1, [&](Index lag) { return autocovariance(data.values, lag); });
}

}  // namespace breakstat
