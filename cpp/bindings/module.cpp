#include "bindings/types.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace breakstat::bindings;
  module.doc() = "The compiled core. It trusts the checks that Python has made.";
  bind_runtime(module);
  bind_input(module);
  bind_null(module);
  bind_influences(module);
  bind_outcome_bases(module);
  bind_mean(module);
  bind_mosum(module);
  bind_segment(module);
  bind_intervention(module);
  bind_regression(module);
  bind_distribution(module);
  bind_autoregression(module);
  bind_resampling(module);
  bind_monitor(module);
  bind_simulate(module);
}
