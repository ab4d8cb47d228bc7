// The test for a change in the distribution.
#include "bindings/types.hpp"

namespace breakstat::bindings {

void bind_distribution(py::module_& module) {
  bind_run(
      bind_struct(module, "DistributionPlan", Field{"functional", &DistributionPlan::functional},
                  Field{"method", &DistributionPlan::method}),
      &Engine::distribution);
}

}  // namespace breakstat::bindings
