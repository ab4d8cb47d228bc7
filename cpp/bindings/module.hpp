#pragma once

#include <pybind11/pybind11.h>

namespace breakstat::bindings {

void bind_runtime(pybind11::module_& module);
void bind_limits(pybind11::module_& module);
void bind_mean(pybind11::module_& module);
void bind_mosum(pybind11::module_& module);
void bind_distribution(pybind11::module_& module);
void bind_autoregression(pybind11::module_& module);
void bind_simulate(pybind11::module_& module);

}  // namespace breakstat::bindings
