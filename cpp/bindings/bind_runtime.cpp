#include "bindings/convert.hpp"
#include "bindings/module.hpp"
#include "procedure/draw_resamples.hpp"
#include "runtime/cores.hpp"
#include "runtime/machine.hpp"

namespace breakstat::bindings {

void bind_runtime(py::module_& module) {
  module.def("processor_has_avx2", processor_has_avx2);
  module.def("lane_count", lane_count);
  module.def("usable_cores", usable_cores);
  module.def("openmp_threads", openmp_threads);

  module.def("draw_resamples", [](const Array<double>& source, const py::object& method,
                                  const py::object& settings, Index size) {
    const Method chosen = to_method(method);
    return to_array(execute(
        settings, [&](const Run& run) { return draw_resamples(view(source), chosen, size, run); }));
  });
}

}  // namespace breakstat::bindings
