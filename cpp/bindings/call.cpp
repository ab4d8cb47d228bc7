#include "bindings/call.hpp"

namespace breakstat::bindings {
namespace {

// Once Python is shutting down, it ends a daemon thread that asks for the GIL by unwinding its
// stack. That would free Python's objects without the GIL, and memory that other threads are using.
// So the thread sleeps here until the process ends, as it does by itself from Python 3.14 on.
template <class Action>
void without_unwinding(const Action& action) {
  struct Trap {
    bool armed = true;
    ~Trap() {
      if (!armed) return;
      while (true) std::this_thread::sleep_for(std::chrono::hours(1));
    }
  } trap;
  action();
  trap.armed = false;
}

template <class Action>
std::exception_ptr failure_of(const Action& action) {
  try {
    action();
  } catch (const std::exception&) {
    return std::current_exception();
  }
  return nullptr;
}

}  // namespace

const Engine*& engine() {
  static const Engine baseline;
  static const Engine* chosen = &baseline;
  return chosen;
}

void with_gil(const std::function<void()>& action) {
  std::exception_ptr failure;
  without_unwinding([&] {
    const PyGILState_STATE state = PyGILState_Ensure();
    action();
    if (PyErr_Occurred() != nullptr) failure = failure_of([] { throw py::error_already_set(); });
    PyGILState_Release(state);
  });
  if (failure) std::rethrow_exception(failure);
}

void without_gil(const py::handle& progress, const std::function<void(const Engine&)>& work) {
  Watchdog watchdog([&](double done) {
    with_gil([&] {
      if (PyErr_CheckSignals() == 0 && !progress.is_none())
        Py_DecRef(PyObject_CallFunction(progress.ptr(), "d", done));
    });
  });

  const Engine& chosen = *engine();
  PyThreadState* const state = PyEval_SaveThread();
  Watchdog* const outer = chosen.watch(&watchdog);
  const std::exception_ptr failure = failure_of([&] { work(chosen); });
  chosen.watch(outer);
  without_unwinding([&] { PyEval_RestoreThread(state); });
  if (failure) std::rethrow_exception(failure);
}

}  // namespace breakstat::bindings
