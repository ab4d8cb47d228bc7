#include "bindings/convert.hpp"
#include "bindings/module.hpp"
#include "procedure/autoregression_test.hpp"

namespace breakstat::bindings {
namespace {

py::dict run_autoregression_test(const Array<double>& data, const py::object& plan,
                                 const py::object& settings) {
  const AutoregressionOptions options{plan.attr("order").cast<Index>(),
                                      plan.attr("tested_lags").cast<Index>(),
                                      plan.attr("epidemic").cast<bool>(),
                                      plan.attr("sum").cast<bool>(),
                                      plan.attr("long_run").cast<bool>(),
                                      plan.attr("first").cast<Index>(),
                                      borrow(plan, "weights"),
                                      plan.attr("baseline").cast<Index>(),
                                      to_method(plan.attr("method"))};
  return test_columns(analyse(autoregression_test, data, options, settings))
      .add("end", &AutoregressionOutcome::end)
      .add("faulty_channel", &AutoregressionOutcome::faulty_channel)
      .add_table("channel_shares", &AutoregressionOutcome::shares)
      .dict();
}

}  // namespace

void bind_autoregression(py::module_& module) {
  module.def("autoregression_test", run_autoregression_test);
  module.def("choose_orders",
             [](const Array<double>& data, Index highest, const py::object& settings) {
               return to_array(analyse(choose_orders, data, highest, settings));
             });
}

}  // namespace breakstat::bindings
