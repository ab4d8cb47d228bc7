// What is done to the values as they are read.
#include "bindings/types.hpp"
#include "prepare/repeats.hpp"

namespace breakstat::bindings {
namespace {

View<double> all_of(const Array<double>& array) { return {array.data(), array.size()}; }

}  // namespace

void bind_input(py::module_& module) {
  module.def(
      "all_finite", [](const Array<double>& values) { return engine()->finite(all_of(values)); },
      py::arg("values"));
  module.def(
      "average_repeats",
      [](const Array<double>& values, const Array<double>& sizes, const Indices& bounds,
         bool skips_missing) {
        return average_repeats(all_of(values), all_of(sizes), bounds, skips_missing);
      },
      py::arg("values"), py::arg("sizes"), py::arg("bounds"), py::arg("skips_missing"));
}

}  // namespace breakstat::bindings
