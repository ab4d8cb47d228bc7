// A user's own statistic, and resamples.
#include "bindings/types.hpp"

namespace breakstat::bindings {
namespace {

// Compiled code cannot raise an exception. Python reports it to a hook on the same thread instead.
enum class CallState : std::uint8_t { kOutside, kRunning, kFailed };
thread_local CallState call_state = CallState::kOutside;

OwnStatistic compiled_statistic(std::uintptr_t address) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  const auto function = reinterpret_cast<double (*)(const double*, std::int64_t)>(address);
  return [function](const Panel& panel, Span<double> out) {
    for (Index j = 0; j < panel.count; ++j) {
      const CallState outer = std::exchange(call_state, CallState::kRunning);
      out[j] = function(panel.series(j).data(), panel.length);
      if (std::exchange(call_state, outer) == CallState::kFailed) out[j] = std::nan("");
    }
  };
}

// The function takes the bytes of the values and their shape, and returns those of the statistics.
// It must outlive the plan, and is called only on the calling thread.
OwnStatistic python_statistic(py::handle function) {
  return [function](const Panel& panel, Span<double> out) {
    constexpr auto kBytes = static_cast<Index>(sizeof(double));
    with_gil([&] {
      PyObject* const values =
          PyByteArray_FromStringAndSize(reinterpret_cast<const char*>(panel.data),
                                        panel.count * panel.channels * panel.length * kBytes);
      PyObject* const answer =
          PyObject_CallFunction(function.ptr(), "Nnn", values, panel.count, panel.length);
      if (answer != nullptr) std::memcpy(out.data(), PyBytes_AsString(answer), out.size() * kBytes);
      Py_DecRef(answer);
    });
  };
}

}  // namespace

void bind_resampling(py::module_& module) {
  const py::class_<ResamplingOutcome, TestOutcome> outcome(module, "ResamplingOutcome");
  bind_outcomes<ResamplingOutcome>(module, "ResamplingOutcomes", [](auto& columns) {
    columns.add_test().add("failed_resample", &ResamplingOutcome::failed_resample);
  });
  py::class_<ResamplingPlan> plan(module, "ResamplingPlan");
  plan.def(
      py::init([](const py::object& statistic, Index block, bool studentise, const Method& method) {
        return ResamplingPlan{py::isinstance<py::int_>(statistic)
                                  ? compiled_statistic(statistic.cast<std::uintptr_t>())
                                  : python_statistic(statistic),
                              block, studentise, method};
      }),
      py::keep_alive<1, 2>(), py::arg("statistic"), py::arg("block"), py::arg("studentise"),
      py::arg("method"));
  bind_run(plan, &Engine::own_test);
  module.def(
      "fail_compiled_statistic",
      [] {
        if (call_state != CallState::kOutside) call_state = CallState::kFailed;
        return call_state == CallState::kFailed;
      },
      "Whether this thread is inside one.");
  module.def(
      "resample",
      [](const Array<double>& data, const Method& method, bool without_change, const Run& run) {
        return call(py::none(), &Engine::own_resamples, to_panel(data), method, without_change,
                    run);
      },
      py::arg("data"), py::arg("method"), py::arg("without_change"), py::arg("run"));
  module.def(
      "block_length",
      [](const Array<double>& data) { return call(py::none(), &Engine::blocks, to_panel(data)); },
      py::arg("data"));
}

}  // namespace breakstat::bindings
