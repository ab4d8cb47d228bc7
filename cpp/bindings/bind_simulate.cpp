#include "bindings/convert.hpp"
#include "bindings/module.hpp"
#include "procedure/simulate.hpp"

namespace breakstat::bindings {
namespace {

// A process has only the attributes of its own kind.
Regime to_regime(const py::handle& process) {
  Regime regime;
  regime.ar = option(process, "ar", option(process, "below", Values()));
  regime.ar_above = option(process, "above", regime.ar);
  regime.threshold = option(process, "threshold", regime.threshold);
  regime.ma = option(process, "ma", Values());
  regime.omega = option(process, "omega", regime.omega);
  regime.alpha = option(process, "alpha", regime.alpha);
  regime.beta = option(process, "beta", regime.beta);
  regime.innovations = to_enum<Innovations>(process.attr("innovations").cast<std::string>(),
                                            {"normal", "laplace", "t", "cauchy"});
  regime.df = option(process, "df", regime.df);
  regime.mean = process.attr("mean").cast<double>();
  regime.scale = process.attr("scale").cast<double>();
  regime.burn_in = process.attr("_burn_in").cast<Index>();
  return regime;
}

py::tuple run_simulation(const py::object& layout, const py::object& settings) {
  Model model{{},
              layout.attr("n").cast<Index>(),
              layout.attr("changes").cast<Indices>(),
              layout.attr("chain").cast<std::vector<Values>>(),
              layout.attr("restart").cast<bool>(),
              option<Index>(layout, "channels", 1),
              layout.attr("common_deviation").cast<double>()};
  for (const py::handle process : layout.attr("regimes")) {
    model.regimes.push_back(to_regime(process));
  }
  Simulation simulation = execute(settings, [&](const Run& run) { return simulate(model, run); });
  return py::make_tuple(to_array(std::move(simulation.values)),
                        to_array(std::move(simulation.counts)),
                        to_array(std::move(simulation.changes)));
}

}  // namespace

void bind_simulate(py::module_& module) { module.def("simulate", run_simulation); }

}  // namespace breakstat::bindings
