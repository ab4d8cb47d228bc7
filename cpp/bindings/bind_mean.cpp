// The procedures for one change in the mean.
#include "bindings/convert.hpp"
#include "bindings/module.hpp"
#include "procedure/cusum_test.hpp"
#include "procedure/estimate_variance.hpp"

namespace breakstat::bindings {
namespace {

py::dict run_cusum_test(const Array<double>& data, const py::object& plan,
                        const py::object& settings) {
  const auto weights = plan.attr("weights").cast<Array<double>>();
  const auto resample_weights = plan.attr("resample_weights").cast<Array<double>>();
  const CusumOptions options{view(weights), view(resample_weights), plan.attr("sum").cast<bool>(),
                             to_variance_choice(plan.attr("long_run_variance")),
                             to_method(plan.attr("method"))};
  return test_columns(
             execute(settings,
                     [&](const Run& run) { return cusum_test(to_panel(data), options, run); }))
      .dict();
}

py::dict run_long_run_variance(const Array<double>& data, const py::object& plan,
                               const py::object& settings) {
  const VarianceOptions options{to_estimator(plan.attr("estimator")),
                                option<Index>(plan, "lags", -1),
                                plan.attr("changes").cast<std::optional<Indices>>()};
  return Columns(execute(settings,
                         [&](const Run& run) {
                           return estimate_variance(to_panel(data), options, run);
                         }))
      .add("long_run_variance", &VarianceOutcome::variance)
      .add("drift", &VarianceOutcome::drift)
      .dict();
}

}  // namespace

void bind_mean(py::module_& module) {
  module.def("cusum_test", run_cusum_test);
  module.def("long_run_variance", run_long_run_variance);
}

}  // namespace breakstat::bindings
