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

  module.def("upper_quantile", [](const Array<double>& sample, double alpha) {
    Values copy(sample.data(), sample.data() + sample.size());
    return upper_quantile(Span<double>(copy), alpha);
  });

  module.def("darling_erdos", [](Index n, Index dimensions) {
    const Gumbel limit = darling_erdos(n, dimensions);
    return std::pair(limit.scale, limit.shift);
  });

  module.def("simulate_bridge", [](const py::object& limit, Index threads) {
    const auto times = limit.attr("times").cast<Values>();
    const auto weights = limit.attr("weights").cast<Values>();
    const BridgeFunctional functional{times, weights, limit.attr("dimensions").cast<Index>(),
                                      limit.attr("sum").cast<bool>(),
                                      limit.attr("epidemic").cast<bool>()};
    const auto draws = limit.attr("draws").cast<Index>();
    return to_array(
        without_gil(py::none(), [&] { return simulate_bridge(functional, draws, threads); }));
  });
}

}  // namespace breakstat::bindings
