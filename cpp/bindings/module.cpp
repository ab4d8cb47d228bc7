#include "bindings/module.hpp"

// CMake names the module after its instruction set.
PYBIND11_MODULE(BREAKSTAT_MODULE, module) {
  breakstat::bindings::bind_runtime(module);
  breakstat::bindings::bind_limits(module);
  breakstat::bindings::bind_mean(module);
  breakstat::bindings::bind_mosum(module);
  breakstat::bindings::bind_distribution(module);
  breakstat::bindings::bind_autoregression(module);
  breakstat::bindings::bind_simulate(module);
}
