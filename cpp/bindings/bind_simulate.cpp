// Simulated series, the scores of a segmentation, and the estimates of a study.
#include "bindings/types.hpp"
#include "simulate/estimates.hpp"
#include "simulate/metrics.hpp"

namespace breakstat::bindings {

void bind_simulate(py::module_& module) {
  bind_enum<Innovations>(module, "Innovations",
                         {{"NORMAL", Innovations::kNormal},
                          {"LAPLACE", Innovations::kLaplace},
                          {"T", Innovations::kStudent},
                          {"CAUCHY", Innovations::kCauchy},
                          {"UNIFORM", Innovations::kUniform},
                          {"EXPONENTIAL", Innovations::kExponential},
                          {"SUPPLIED", Innovations::kSupplied}});
  bind_struct(module, "Regime", Field{"ar", &Regime::ar}, Field{"ar_above", &Regime::ar_above},
              Field{"threshold", &Regime::threshold}, Field{"ma", &Regime::ma},
              Field{"d", &Regime::d}, Field{"omega", &Regime::omega},
              Field{"alpha", &Regime::alpha}, Field{"beta", &Regime::beta},
              Field{"innovations", &Regime::innovations}, Field{"df", &Regime::df},
              Field{"mean", &Regime::mean}, Field{"scale", &Regime::scale},
              Field{"burn_in", &Regime::burn_in}, Field{"source", &Regime::source},
              Field{"law", &Regime::law});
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
              Field{"trials", &Layout::trials}, Field{"aligned", &Layout::aligned},
              Field{"supplies", &Layout::supplies})
      .def(
          "simulate",
          [](const Layout& layout, const Run& run) {
            return call(py::none(), &Engine::simulation, layout, run);
          },
          py::arg("run"));
  module.def("hausdorff", hausdorff, py::arg("truth"), py::arg("found"), py::arg("n"));
  module.def("f1_score", f1_score, py::arg("truth"), py::arg("found"), py::arg("margin"));
  module.def("covering", covering, py::arg("truth"), py::arg("found"), py::arg("n"));
  module.def("rand_index", rand_index, py::arg("truth"), py::arg("found"), py::arg("n"));

  bind_struct(module, "Rejections", Field{"pvalues", &Rejections::pvalues},
              Field{"statistics", &Rejections::statistics});
  module.def("mean_with_error", mean_with_error, py::arg("values"));
  module.def("median_with_error", median_with_error, py::arg("values"));
  module.def("pooled_rate", pooled_rate, py::arg("pvalues"), py::arg("pool"), py::arg("alpha"));
  module.def("power_curve", power_curve, py::arg("null"), py::arg("found"), py::arg("most"));
  module.def("size_corrected_power", size_corrected_power, py::arg("null"), py::arg("found"),
             py::arg("alpha"), py::arg("most"), py::arg("in_two_pools"));
}

}  // namespace breakstat::bindings
