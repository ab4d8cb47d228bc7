// The test for a change in the coefficients of a regression.
#include "bindings/types.hpp"
#include "statistic/contrast.hpp"

namespace breakstat::bindings {

void bind_regression(py::module_& module) {
  module.def("shortest_regression", shortest_regression, py::arg("regressors"));
  py::class_<RegressionOutcome, TestOutcome>(module, "RegressionOutcome")
      .def_readonly("before", &RegressionOutcome::before)
      .def_readonly("after", &RegressionOutcome::after)
      .def_readonly("bounds", &RegressionOutcome::bounds);
  bind_outcomes<RegressionOutcome>(module, "RegressionOutcomes", [](auto& columns) {
    columns.add_test()
        .add("location", &TestOutcome::location)
        .add_table("coefficients_before", &RegressionOutcome::before)
        .add_table("coefficients_after", &RegressionOutcome::after)
        .add_table("coefficient_bounds", &RegressionOutcome::bounds);
  });
  bind_run(py::class_<RegressionPlan>(module, "RegressionPlan")
               .def(py::init<Index, Regressors, bool, Functional, double, Method>(), py::kw_only(),
                    py::arg("n"), py::arg("regressors"), py::arg("intercept"),
                    py::arg("functional"), py::arg("trim"), py::arg("method"))
               .def_readonly("limit", &RegressionPlan::limit),
           &Engine::regression);
}

}  // namespace breakstat::bindings
