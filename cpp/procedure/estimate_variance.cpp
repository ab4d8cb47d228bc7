#include "procedure/estimate_variance.hpp"

#include "noise/standardise.hpp"
#include "noise/steps.hpp"

namespace breakstat {

std::vector<VarianceOutcome> estimate_variance(const Panel& panel, const VarianceOptions& options,
                                               const Run& run) {
  return for_each_series(run, [&](Index j, const Job& /*job*/) {
    const Standardised data = standardise(panel.series(j));
    const Indices changes =
        options.changes ? *options.changes : Indices{estimate_change(data.values, data.tolerance)};
    const double variance = long_run_variance(remove_steps(data.values, changes), changes,
                                              options.estimator, options.lags);
    return VarianceOutcome{variance * data.unit * data.unit, diagnose_drift(data.values, changes)};
  });
}

}  // namespace breakstat
