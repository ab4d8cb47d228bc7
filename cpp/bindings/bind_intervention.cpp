// The test at known dates.
#include "bindings/types.hpp"

namespace breakstat::bindings {

void bind_intervention(py::module_& module) {
  using Courses = InterventionCourses;
  py::class_<Courses>(module, "InterventionCourses")
      .def_readonly("fitted", &Courses::fitted)
      .def_readonly("seasonal", &Courses::seasonal)
      .def_readonly("counterfactual", &Courses::counterfactual)
      .def_readonly("counterfactual_bounds", &Courses::counterfactual_bounds);
  using Found = InterventionOutcome;
  py::class_<Found, TestOutcome>(module, "InterventionOutcome")
      .def_readonly("pvalues", &Found::pvalues)
      .def_readonly("close_call", &Found::close_call)
      .def_readonly("ar", &Found::ar)
      .def_property_readonly("slope",
                             [](const Found& found) {
                               const auto [low, high] = found.slope.bounds;
                               return std::tuple(found.slope.value, low, high);
                             })
      .def_readonly("coefficients", &Found::coefficients)
      .def_readonly("coefficient_bounds", &Found::coefficient_bounds)
      .def_readonly("fits_rates", &Found::fits_rates)
      .def_readonly("totals", &Found::totals)
      .def_readonly("total_bounds", &Found::total_bounds)
      .def_readonly("courses", &Found::courses);
  bind_outcomes<Found>(module, "InterventionOutcomes", [](auto& columns) {
    columns.add_test()
        .add("trend", &Outcome::trend)
        .add_period()
        .add_effects()
        .add("dates", &Found::locations)
        .add("pvalues", &Found::pvalues)
        .add("totals", &Found::totals)
        .add("total_intervals", &Found::total_bounds);
  });
  bind_run(
      bind_struct(module, "InterventionPlan", Field{"rows", &InterventionPlan::rows},
                  Field{"ends", &InterventionPlan::ends}, Field{"jump", &InterventionPlan::jump},
                  Field{"slope", &InterventionPlan::slope},
                  Field{"confidence_level", &InterventionPlan::confidence_level},
                  Field{"method", &InterventionPlan::method},
                  Field{"influences", &InterventionPlan::influences}),
      &Engine::intervention);
}

}  // namespace breakstat::bindings
