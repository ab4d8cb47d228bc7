// Calls into the core.
#pragma once

#include "bindings/arrays.hpp"
#include "procedure/engine.hpp"

namespace breakstat::bindings {

// The one in use. This module's own is the baseline.
const Engine*& engine();

// Runs `work` without the GIL. It answers Ctrl-C, and tells `progress` (or None) the share done.
void without_gil(const py::handle& progress, const std::function<void(const Engine&)>& work);

// For the thread that called `without_gil`: runs `action` with the GIL. If that leaves an error of
// Python's, it is thrown. The action must hold no object that an unwinding would free.
void with_gil(const std::function<void()>& action);

// Calls one of the engine's functions in that way.
template <class Function, class... Arguments>
auto call(const py::handle& progress, Function Engine::* function, const Arguments&... arguments) {
  std::invoke_result_t<Function, Arguments...> result;
  without_gil(progress, [&](const Engine& chosen) { result = (chosen.*function)(arguments...); });
  return result;
}

}  // namespace breakstat::bindings
