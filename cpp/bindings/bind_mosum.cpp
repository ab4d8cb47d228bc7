// The moving-sum test.
#include "bindings/types.hpp"

namespace breakstat::bindings {

void bind_mosum(py::module_& module) {
  bind_enum<Side>(module, "Side",
                  {{"BOTH", Side::kBoth},
                   {"LEFT", Side::kLeft},
                   {"RIGHT", Side::kRight},
                   {"MIN", Side::kMin},
                   {"MAX", Side::kMax}});
  bind_enum<MosumVariance::Kind>(module, "VarianceKind",
                                 {{"MODEL", MosumVariance::Kind::kModel},
                                  {"GLOBAL", MosumVariance::Kind::kGlobal},
                                  {"LOCAL", MosumVariance::Kind::kLocal},
                                  {"KNOWN", MosumVariance::Kind::kKnown}});
  bind_struct(module, "Kernel", Field{"weights", &Kernel::weights},
              Field{"polynomial", &Kernel::polynomial});
  bind_record(module, "MosumVariance", Field{"kind", &MosumVariance::kind},
              Field{"side", &MosumVariance::side},
              Field{"lag_weights", &MosumVariance::lag_weights},
              Field{"may_be_negative", &MosumVariance::may_be_negative},
              Field{"known", &MosumVariance::known});
  module.def("may_be_negative", may_be_negative, py::arg("lag_weights"));
  bind_run(bind_struct(module, "MosumPlan", Field{"kernel", &MosumPlan::kernel},
                       Field{"variance", &MosumPlan::variance}, Field{"scores", &MosumPlan::scores},
                       Field{"method", &MosumPlan::method}, Field{"limit", &MosumPlan::limit},
                       Field{"influences", &MosumPlan::influences})
               .def_readonly("limit", &MosumPlan::limit)
               .def_readonly("variance", &MosumPlan::variance),
           &Engine::mosum);
  module.def(
      "local_variances",
      [](const Values& series, const MosumVariance& options, Index bandwidth) {
        return call(py::none(), &Engine::local, series, options, bandwidth);
      },
      py::arg("series"), py::arg("options"), py::arg("bandwidth"));
}

}  // namespace breakstat::bindings
