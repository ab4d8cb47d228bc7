// The machine, and the settings of a call.
#include "bindings/types.hpp"
#include "runtime/cores.hpp"
#include "runtime/machine.hpp"

namespace breakstat::bindings {

void bind_runtime(py::module_& module) {
  module.def("supported_instruction_sets", supported_instruction_sets);
  module.def(
      "use_engine",
      [](const py::typing::Optional<py::object>& capsule) {
        static const Engine* const baseline = engine();
        engine() = capsule.is_none() ? baseline : py::capsule(capsule).get_pointer<Engine>();
      },
      py::arg("capsule"));
  module.def("lane_count", [] { return engine()->lanes(); });
  module.def("has_openmp", has_openmp);
  module.def("usable_cores", usable_cores);
  module.def("openmp_threads", openmp_threads);

  py::class_<Key>(module, "Key").def(py::init<Word, Word>(), py::arg("first"), py::arg("second"));
  bind_struct(module, "Run", Field{"key", &Run::key}, Field{"series_numbers", &Run::series_numbers},
              Field{"resamples", &Run::resamples}, Field{"threads", &Run::threads},
              Field{"stop_above", &Run::stop_above}, Field{"details", &Run::details},
              Field{"kept", &Run::kept}, Field{"sizes", &Run::sizes},
              Field{"doubles_only", &Run::doubles_only}, Field{"effects", &Run::effects});
}

void bind_influences(py::module_& module) {
  bind_enum<Trend>(module, "Trend",
                   {{"AUTO", Trend::kAuto},
                    {"NONE", Trend::kNone},
                    {"STEADY", Trend::kSteady},
                    {"PIECEWISE", Trend::kPiecewise},
                    {"BENDS", Trend::kBends}});
  bind_enum<Transform>(
      module, "Transform",
      {{"NONE", Transform::kNone}, {"AUTO", Transform::kAuto}, {"LOG", Transform::kLog}});
  bind_struct(module, "Influences", Field{"trend", &Influences::trend},
              Field{"transform", &Influences::transform}, Field{"times", &Influences::times},
              Field{"periods", &Influences::periods},
              Field{"chooses_periods", &Influences::chooses_periods},
              Field{"undated", &Influences::undated},
              Field{"adopts_cycle", &Influences::adopts_cycle},
              Field{"regressors", &Influences::regressors});
}

void bind_outcome_bases(py::module_& module) {
  bind_enum<Drift>(
      module, "Drift",
      {{"NONE", Drift::kNone}, {"TREND", Drift::kTrend}, {"RANDOM_WALK", Drift::kRandomWalk}});
  bind_enum<Misfit>(module, "Misfit",
                    {{"NONE", Misfit::kNone},
                     {"DEPENDENT", Misfit::kDependent},
                     {"PERSISTENT", Misfit::kPersistent},
                     {"UNEVEN", Misfit::kUneven}});
  py::class_<Description>(module, "Description")
      .def_readonly("levels", &Description::levels)
      .def_readonly("slopes", &Description::slopes)
      .def_readonly("growths", &Description::growths)
      .def_readonly("coefficients", &Description::coefficients)
      .def_readonly("intercepts", &Description::intercepts)
      .def_readonly("before", &Description::before)
      .def_readonly("after", &Description::after)
      .def_readonly("shares", &Description::shares)
      .def_readonly("fitted", &Description::fitted)
      .def_readonly("seasonal", &Description::seasonal)
      .def_readonly("spreads", &Description::spreads)
      .def_readonly("autoregressions", &Description::autoregressions)
      .def_readonly("level_bounds", &Description::level_bounds)
      .def_readonly("slope_bounds", &Description::slope_bounds)
      .def_readonly("coefficient_bounds", &Description::coefficient_bounds)
      .def_readonly("correlations", &Description::correlations)
      .def_readonly("correlation_bounds", &Description::correlation_bounds);
  py::class_<Outcome>(module, "Outcome")
      .def_readonly("tuning", &Outcome::tuning)
      .def_readonly("drift", &Outcome::drift)
      .def_readonly("further_change", &Outcome::further_change)
      .def_readonly("misfit", &Outcome::misfit)
      .def_readonly("limit_is_liberal", &Outcome::limit_is_liberal)
      .def_readonly("faulty_channel", &Outcome::faulty_channel)
      .def_readonly("periods", &Outcome::periods)
      .def_readonly("logarithmic", &Outcome::logarithmic)
      .def_readonly("weighted", &Outcome::weighted)
      .def_readonly("shares", &Outcome::shares)
      .def_readonly("trend", &Outcome::trend)
      .def_readonly("changes_in_mean", &Outcome::changes_in_mean)
      .def_readonly("clusters", &Outcome::clusters)
      .def_readonly("effects", &Outcome::effects)
      .def_readonly("cycle", &Outcome::cycle)
      .def_property_readonly("description", [](const Outcome& outcome) {
        return outcome.description ? std::optional(outcome.description.get()) : std::nullopt;
      });
  py::class_<TestOutcome, Outcome>(module, "TestOutcome")
      .def_readonly("statistic", &TestOutcome::statistic)
      .def_readonly("pvalue", &TestOutcome::pvalue)
      .def_readonly("location", &TestOutcome::location)
      .def_readonly("ratios", &TestOutcome::ratios)
      .def_readonly("residuals", &TestOutcome::residuals)
      .def_readonly("scanned", &TestOutcome::scanned)
      .def_readonly("path", &TestOutcome::path)
      .def_readonly("null_distribution", &TestOutcome::null_distribution);
  bind_outcomes<TestOutcome>(module, "TestOutcomes", [](auto& columns) {
    columns.add_test()
        .add("location", &TestOutcome::location)
        .add_period()
        .add_effects()
        .add_table("ratio", &TestOutcome::ratios)
        .add_table("channel_shares", &Outcome::shares);
  });
}

}  // namespace breakstat::bindings
