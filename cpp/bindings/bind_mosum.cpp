// The procedures for many changes in the mean.
#include "bindings/convert.hpp"
#include "bindings/module.hpp"
#include "procedure/segment.hpp"

namespace breakstat::bindings {
namespace {

// The options view arrays that the plan keeps alive.
MosumOptions to_mosum_options(const py::object& plan) {
  const auto name = [&](const char* field) { return plan.attr(field).cast<std::string>(); };
  const MosumVariance variance{
      to_enum<MosumVariance::Kind>(name("variance"), {"model", "global", "local", "known"}),
      to_enum<Side>(name("side"), {"both", "left", "right", "min", "max"}),
      to_enum<LagWindow>(name("window"), {"", "bartlett", "flat-top"}),
      plan.attr("lags").cast<Index>(), borrow(plan, "known")};
  return {{borrow(plan, "weights"), borrow(plan, "polynomial")},
          variance,
          to_enum<Scores>(name("scores"), {"", "rank", "normal", "sign", "huber"}),
          to_method(plan.attr("method"))};
}

py::dict run_mosum_test(const Array<double>& data, const py::object& plan,
                        const py::object& settings) {
  return test_columns(analyse(mosum_test, data, to_mosum_options(plan), settings)).dict();
}

py::dict run_segment(const Array<double>& data, const py::object& plan,
                     const py::object& settings) {
  SegmentOptions options;
  options.method = to_method(plan.attr("method"));
  options.alpha = plan.attr("alpha").cast<double>();
  options.confidence_level = plan.attr("confidence_level").cast<std::optional<double>>();
  options.bandwidths = plan.attr("bandwidths").cast<Indices>();
  if (const py::object single = plan.attr("single"); !single.is_none()) {
    options.single = to_mosum_options(single);
    const py::object rule = plan.attr("rule");
    options.rule = py::hasattr(rule, "eta")
                       ? Rule{Rule::Kind::kEta, rule.attr("eta").cast<double>()}
                       : Rule{Rule::Kind::kEpsilon, rule.attr("epsilon").cast<double>()};
    const auto limit = option<Values>(single.attr("limit"), "parameters", {1, 0});
    options.limit = {limit.at(0), limit.at(1)};
  }
  return test_columns(analyse(segment, data, options, settings))
      .add("threshold", &SegmentOutcome::threshold)
      .add("bandwidths", &SegmentOutcome::bandwidths)
      .add("locations", &SegmentOutcome::locations)
      .add("pvalues", &SegmentOutcome::pvalues)
      .add("means", &SegmentOutcome::means)
      .add("intervals", &SegmentOutcome::intervals)
      .add("simultaneous_intervals", &SegmentOutcome::simultaneous_intervals)
      .dict();
}

}  // namespace

void bind_mosum(py::module_& module) {
  module.def("mosum_test", run_mosum_test);
  module.def("segment", run_segment);
  module.def("mosum_limit", [](const Array<double>& kernel, double ratio) {
    const Gumbel limit = mosum_limit(view(kernel), ratio);
    return std::pair(limit.scale, limit.shift);
  });
}

}  // namespace breakstat::bindings
