#include "bindings/convert.hpp"
#include "bindings/module.hpp"
#include "limit/argmax.hpp"
#include "limit/bridge.hpp"
#include "limit/limit.hpp"

namespace breakstat::bindings {
namespace {

std::function<double(double)> to_tail(const std::string& name, const Values& parameters) {
  if (name == "kolmogorov") return kolmogorov_tail;
  if (name == "cramer-von-mises") return cramer_von_mises_tail;
  if (name == "gumbel") {
    return [limit = Gumbel{parameters.at(0), parameters.at(1)}](double x) { return limit.tail(x); };
  }
  if (name == "argmax") {
    return [limit = ArgmaxLimit{parameters.at(0), parameters.at(1)}](double x) {
      return limit.tail(x);
    };
  }
  throw py::value_error("unknown limit " + name);
}

}  // namespace

void bind_limits(py::module_& module) {
  module.def(
      "limit_tail", [](const std::string& name, const Values& parameters, const Array<double>& x) {
        Values tails(x.size());
        std::transform(x.data(), x.data() + x.size(), tails.begin(), to_tail(name, parameters));
        return to_array(std::move(tails));
      });

  module.def("limit_critical_value",
             [](const std::string& name, const Values& parameters, double alpha) {
               return invert_tail(to_tail(name, parameters), alpha);
             });

  module.def("darling_erdos", [](Index n, Index dimensions) {
    const Gumbel limit = darling_erdos(n, dimensions);
    return std::pair(limit.scale, limit.shift);
  });

  module.def("simulate_bridge", [](const Array<double>& times, const Array<double>& weights,
                                   Index dimensions, bool sum, Index draws, Index threads) {
    const BridgeFunctional functional{view(times), view(weights), dimensions, sum};
    return to_array(
        without_gil(py::none(), [&] { return simulate_bridge(functional, draws, threads); }));
  });
}

}  // namespace breakstat::bindings
