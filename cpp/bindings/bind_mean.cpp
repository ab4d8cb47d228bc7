// The procedures for one change in the mean.
#include "bindings/convert.hpp"
#include "bindings/module.hpp"
#include "procedure/cusum_test.hpp"
#include "procedure/estimate_variance.hpp"
#include "procedure/interval.hpp"
#include "procedure/locate_change.hpp"

namespace breakstat::bindings {
namespace {

py::dict run_cusum_test(const Array<double>& data, const py::object& plan,
                        const py::object& settings) {
  const CusumOptions options{
      borrow(plan, "weights"), borrow(plan, "resample_weights"), plan.attr("sum").cast<bool>(),
      to_variance_choice(plan.attr("long_run_variance")), to_method(plan.attr("method"))};
  return test_columns(analyse(cusum_test, data, options, settings)).dict();
}

py::dict run_long_run_variance(const Array<double>& data, const py::object& plan,
                               const py::object& settings) {
  const VarianceOptions options{to_estimator(plan.attr("estimator")),
                                option<Index>(plan, "lags", -1),
                                plan.attr("changes").cast<std::optional<Indices>>()};
  return Columns(analyse(estimate_variance, data, options, settings))
      .add("long_run_variance", &VarianceOutcome::variance)
      .add("drift", &VarianceOutcome::drift)
      .dict();
}

py::dict run_locate_change(const Array<double>& data, const py::object& plan,
                           const py::object& settings) {
  const LocateOptions options{plan.attr("gamma").cast<double>(), plan.attr("profile").cast<bool>(),
                              plan.attr("levels").cast<Values>(),
                              to_variance_choice(plan.attr("long_run_variance")),
                              to_method(plan.attr("method"))};
  return Columns(analyse(locate_change, data, options, settings))
      .add("location", &LocateOutcome::location)
      .add("mean_before", &LocateOutcome::mean_before)
      .add("mean_after", &LocateOutcome::mean_after)
      .add("jump", &LocateOutcome::jump)
      .add("evident", &LocateOutcome::evident)
      .add("tuning", &LocateOutcome::tuning)
      .add("drift", &LocateOutcome::drift)
      .add("further_change", &LocateOutcome::further_change)
      .add("scale", &LocateOutcome::scale)
      .add("profile", &LocateOutcome::profile)
      .add("sample", &LocateOutcome::sample)
      .add_table("intervals", &LocateOutcome::intervals)
      .dict();
}

std::pair<Index, Index> find_interval(const py::object& basis, double level) {
  const Interval interval =
      confidence_interval({basis.attr("n").cast<Index>(), basis.attr("location").cast<Index>(),
                           borrow(basis, "profile"), borrow(basis, "sample"),
                           basis.attr("gamma").cast<double>(), basis.attr("scale").cast<double>()},
                          level);
  return {interval.low, interval.high};
}

}  // namespace

void bind_mean(py::module_& module) {
  module.def("cusum_test", run_cusum_test);
  module.def("long_run_variance", run_long_run_variance);
  module.def("locate_change", run_locate_change);
  module.def("confidence_interval", find_interval);
}

}  // namespace breakstat::bindings
