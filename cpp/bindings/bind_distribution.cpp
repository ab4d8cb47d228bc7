#include "bindings/convert.hpp"
#include "bindings/module.hpp"
#include "procedure/distribution_test.hpp"

namespace breakstat::bindings {

void bind_distribution(py::module_& module) {
  module.def("distribution_test",
             [](const Array<double>& data, const py::object& plan, const py::object& settings) {
               const DistributionOptions options{plan.attr("sum").cast<bool>(),
                                                 to_method(plan.attr("method"))};
               return test_columns(analyse(distribution_test, data, options, settings)).dict();
             });
}

}  // namespace breakstat::bindings
