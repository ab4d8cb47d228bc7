// Simulated series.
#include "bindings/types.hpp"

namespace breakstat::bindings {

void bind_simulate(py::module_& module) {
  bind_enum<Innovations>(module, "Innovations",
                         {{"NORMAL", Innovations::kNormal},
                          {"LAPLACE", Innovations::kLaplace},
                          {"STUDENT", Innovations::kStudent},
                          {"CAUCHY", Innovations::kCauchy},
                          {"UNIFORM", Innovations::kUniform},
                          {"EXPONENTIAL", Innovations::kExponential}});
  bind_struct(module, "Regime", Field{"ar", &Regime::ar}, Field{"ar_above", &Regime::ar_above},
              Field{"threshold", &Regime::threshold}, Field{"ma", &Regime::ma},
              Field{"omega", &Regime::omega}, Field{"alpha", &Regime::alpha},
              Field{"beta", &Regime::beta}, Field{"innovations", &Regime::innovations},
              Field{"df", &Regime::df}, Field{"mean", &Regime::mean},
              Field{"scale", &Regime::scale}, Field{"burn_in", &Regime::burn_in});
  py::class_<Simulation>(module, "Simulation")
      .def_readonly("values", &Simulation::values)
      .def_readonly("counts", &Simulation::counts)
      .def_readonly("changes", &Simulation::changes);
  bind_struct(module, "Layout", Field{"regimes", &Layout::regimes},
              Field{"length", &Layout::length}, Field{"changes", &Layout::changes},
              Field{"chain", &Layout::chain}, Field{"restart", &Layout::restart},
              Field{"channels", &Layout::channels}, Field{"changing", &Layout::changing},
              Field{"common_deviation", &Layout::common_deviation},
              Field{"common_after", &Layout::common_after}, Field{"added", &Layout::added},
              Field{"trials", &Layout::trials})
      .def(
          "simulate",
          [](const Layout& layout, const Run& run) {
            return call(py::none(), &Engine::simulation, layout, run);
          },
          py::arg("run"));
}

}  // namespace breakstat::bindings
