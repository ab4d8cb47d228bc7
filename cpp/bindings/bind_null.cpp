// Methods, limits, and what a result asks of them later.
#include "bindings/types.hpp"
#include "null/argmax.hpp"
#include "null/discoveries.hpp"

namespace breakstat::bindings {

namespace {

// Of a `Scheme`. Its last owner here is a plan, which Python frees.
OwnDraws python_draws(const py::object& given) {
  return [scheme = std::make_shared<py::object>(given)](View<double> residuals, Key key,
                                                        Index count, const auto& read) {
    constexpr auto kBytes = static_cast<Index>(sizeof(double));
    with_gil([&] {
      PyObject* const values = PyByteArray_FromStringAndSize(
          reinterpret_cast<const char*>(residuals.data()), residuals.size() * kBytes);
      PyObject* const answer = PyObject_CallMethod(scheme->ptr(), "_draw_block", "NnKK", values,
                                                   count, key.first, key.second);
      if (Py_buffer view;
          answer != nullptr && PyObject_GetBuffer(answer, &view, PyBUF_STRIDES) == 0) {
        const bool is_sound = read({static_cast<const double*>(view.buf), view.strides[0] / kBytes,
                                    view.strides[1] / kBytes});
        PyBuffer_Release(&view);
        if (!is_sound) Py_DecRef(PyObject_CallMethod(scheme->ptr(), "_refuse", "O", answer));
      }
      Py_DecRef(answer);
    });
  };
}

void bind_methods(py::module_& module) {
  bind_enum<Scheme>(module, "Scheme",
                    {{"SIEVE", Scheme::kSieve},
                     {"PERMUTATION", Scheme::kPermutation},
                     {"BOOTSTRAP", Scheme::kBootstrap},
                     {"BLOCK", Scheme::kBlock},
                     {"BLOCK_PERMUTATION", Scheme::kBlockPermutation},
                     {"FREQUENCY", Scheme::kFrequency},
                     {"OF_RESIDUALS", Scheme::kOfResiduals},
                     {"ASYMPTOTIC", Scheme::kAsymptotic}});
  py::class_<SchemeOptions>(module, "SchemeOptions")
      .def(py::init([](Values settings, const py::object& own) {
             return SchemeOptions{std::move(settings), own.is_none() ? nullptr : python_draws(own)};
           }),
           py::arg("settings"), py::arg("own"));
  bind_struct(module, "Method", Field{"scheme", &Method::scheme}, Field{"order", &Method::order},
              Field{"wild", &Method::wild}, Field{"length", &Method::length},
              Field{"circular", &Method::circular}, Field{"overlapping", &Method::overlapping},
              Field{"replace", &Method::replace}, Field{"keep", &Method::keep},
              Field{"gamma", &Method::gamma}, Field{"select", &Method::select},
              Field{"centre", &Method::centre}, Field{"middle", &Method::middle},
              Field{"name", &Method::name}, Field{"options", &Method::options});
  bind_enum<Estimator>(module, "Estimator",
                       {{"AR", Estimator::kAutoregression},
                        {"BARTLETT", Estimator::kBartlett},
                        {"FLAT_TOP", Estimator::kFlatTop},
                        {"IID", Estimator::kIndependent}});
  bind_record(module, "VarianceChoice", Field{"known", &VarianceChoice::known},
              Field{"estimator", &VarianceChoice::estimator});
  module.def(
      "draw_resamples",
      [](const Array<double>& data, const Method& method, Index size, const Run& run) {
        return call(py::none(), &Engine::resamples, to_panel(data), method, size, run);
      },
      py::arg("data"), py::arg("method"), py::arg("size"), py::arg("run"));
}

void bind_limits(py::module_& module) {
  bind_enum<Functional>(module, "Functional",
                        {{"MAX", Functional::kMax}, {"SUM", Functional::kSum}});
  py::class_<Weight>(module, "Weight")
      .def(py::init([](double gamma, const std::optional<decltype(Weight::function)>& function) {
             return Weight{gamma, function.value_or(nullptr)};
           }),
           py::arg("gamma"), py::arg("function"))
      .def_readonly("gamma", &Weight::gamma)
      .def("on_grid", &Weight::on_grid, py::arg("n"), py::arg("first"), py::arg("last"));
  bind_enum<Law>(module, "Law",
                 {{"KOLMOGOROV", Law::kKolmogorov},
                  {"CRAMER_VON_MISES", Law::kCramerVonMises},
                  {"KUIPER", Law::kKuiper},
                  {"GUMBEL", Law::kGumbel},
                  {"BRIDGE", Law::kBridge}});
  bind_record(module, "Limit", Field{"law", &Limit::law}, Field{"scale", &Limit::scale},
              Field{"shift", &Limit::shift}, Field{"times", &Limit::times},
              Field{"weights", &Limit::weights}, Field{"sum", &Limit::sum},
              Field{"dimensions", &Limit::dimensions}, Field{"epidemic", &Limit::epidemic},
              Field{"squared", &Limit::squared}, Field{"detrended", &Limit::detrended},
              Field{"grid_step", &Limit::grid_step}, Field{"spreads", &Limit::spreads},
              Field{"unit", &Limit::unit}, Field{"cusum", &Limit::cusum})
      .def(
          "critical_value",
          [](const Limit& limit, double alpha) {
            return call(py::none(), &Engine::critical_value, limit, alpha, Index{1});
          },
          py::arg("alpha"))
      .def("sorted_sample",
           [](const Limit& limit) { return *call(py::none(), &Engine::bridges, limit, Index{1}); });
  module.def("bridge_limit", bridge_limit, py::arg("weight"), py::arg("n"), py::arg("low"),
             py::arg("high"), py::arg("points"), py::arg("functional"), py::arg("epidemic"));
  module.def(
      "mosum_limit", [](const Values& kernel, double ratio) { return mosum_limit(kernel, ratio); },
      py::arg("kernel"), py::arg("ratio"));
  py::class_<ArgmaxLimit>(module, "ArgmaxLimit")
      .def(py::init<double, double>(), py::arg("left"), py::arg("right"))
      .def("tail", &ArgmaxLimit::tail, py::arg("x"))
      .def("upper_point", &ArgmaxLimit::upper_point, py::arg("probability"));
}

}  // namespace

void bind_null(py::module_& module) {
  bind_methods(module);
  bind_limits(module);
  module.def("adjust_pvalues", adjust_pvalues, py::arg("pvalues"), py::arg("family"));
  module.def("resamples_needed", resamples_needed, py::arg("alpha"));
  module.def(
      "upper_quantile",
      [](Values sample, double alpha) { return upper_quantile<double>(sample, alpha); },
      py::arg("sample"), py::arg("alpha"));
  module.def(
      "pooled_pvalues",
      [](const Values& statistics, const Values& draws) {
        return call(py::none(), &Engine::pool, statistics, draws);
      },
      py::arg("statistics"), py::arg("draws"));
  bind_record(module, "IntervalBasis", Field{"n", &IntervalBasis::n},
              Field{"location", &IntervalBasis::location},
              Field{"profile", &IntervalBasis::profile}, Field{"sample", &IntervalBasis::sample},
              Field{"gamma", &IntervalBasis::gamma}, Field{"scale", &IntervalBasis::scale})
      .def("interval", confidence_interval, py::arg("level"));
}

}  // namespace breakstat::bindings
