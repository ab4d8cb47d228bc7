// Monitors, and their replay.
#include "bindings/types.hpp"

namespace breakstat::bindings {
namespace {

void bind_baseline(py::module_& module) {
  bind_enum<Direction>(
      module, "Direction",
      {{"BOTH", Direction::kBoth}, {"UP", Direction::kUp}, {"DOWN", Direction::kDown}});
  bind_record(module, "WatchRule", Field{"of_variance", &WatchRule::of_variance},
              Field{"direction", &WatchRule::direction}, Field{"horizon", &WatchRule::horizon},
              Field{"min_jump", &WatchRule::min_jump});
  using Fit = Norm<double>;
  bind_record(module, "Norm", Field{"coefficients", &Fit::coefficients},
              Field{"autoregression", &Fit::autoregression}, Field{"deviation", &Fit::deviation},
              Field{"score_mean", &Fit::score_mean},
              Field{"score_deviation", &Fit::score_deviation},
              Field{"clustering", &Fit::clustering});
  bind_record(module, "Baseline", Field{"centre", &Baseline::centre},
              Field{"unit", &Baseline::unit}, Field{"with_line", &Baseline::with_line},
              Field{"frequencies", &Baseline::frequencies}, Field{"norm", &Baseline::norm},
              Field{"threshold", &Baseline::threshold});
}

// An update keeps the GIL, so that two threads cannot meet in one.
void bind_watcher(py::module_& module) {
  py::class_<Alarm>(module, "Alarm")
      .def_readonly("at", &Alarm::at)
      .def_readonly("location", &Alarm::location)
      .def_readonly("first_after", &Alarm::first_after)
      .def_readonly("upwards", &Alarm::upwards)
      .def_readonly("jump", &Alarm::jump)
      .def_readonly("ratio", &Alarm::ratio);
  const auto make = [](const WatchRule& rule, const Baseline& baseline, const Values& history,
                       const Values& times) {
    return call(py::none(), &Engine::watcher, rule, baseline, history, times);
  };
  const auto copy = [](Values Record::* column) {
    return [column](const Watcher& watcher) { return watcher.record().*column; };
  };
  py::class_<Watcher>(module, "Watcher")
      .def(py::init(make), py::arg("rule"), py::arg("baseline"), py::arg("history"),
           py::arg("times"))
      .def(
          "add",
          [](Watcher& watcher, const Values& values, const Values& times) {
            watcher.add(values, times);
          },
          py::arg("values"), py::arg("times"))
      .def(
          "add_one", [](Watcher& watcher, double value) { watcher.add({&value, 1}, {}); },
          py::arg("value"))
      .def("values", copy(&Record::values))
      .def("times", copy(&Record::times))
      .def("expected", copy(&Record::expected))
      .def("evidence", copy(&Record::evidence))
      .def("rows", [](const Watcher& watcher) { return length_of(watcher.record().values); })
      .def("last_time", [](const Watcher& watcher) { return watcher.record().times.back(); })
      .def("latest", [](const Watcher& watcher) { return watcher.record().latest; })
      .def("alarm", [](const Watcher& watcher) {
        const Alarm& alarm = watcher.record().alarm;
        return alarm.at > 0 ? std::optional(alarm) : std::nullopt;
      });
}

}  // namespace

void bind_monitor(py::module_& module) {
  bind_baseline(module);
  bind_watcher(module);
  py::class_<SequentialOutcome, TestOutcome>(module, "SequentialOutcome")
      .def_readonly("baseline", &SequentialOutcome::baseline);
  bind_outcomes<SequentialOutcome>(module, "SequentialOutcomes", [](auto& columns) {
    const auto or_none = [](Index position) { return position > 0 ? position : -1; };
    columns.add_test()
        .add("alarm_at", [=](const SequentialOutcome& found) { return or_none(found.alarm.at); })
        .add("location",
             [=](const SequentialOutcome& found) { return or_none(found.alarm.location); })
        .add_table("jump", &SequentialOutcome::jumps)
        .add_table("ratio", &TestOutcome::ratios)
        .add_period();
  });
  bind_run(bind_struct(module, "SequentialPlan", Field{"history", &SequentialPlan::history},
                       Field{"rule", &SequentialPlan::rule}, Field{"alpha", &SequentialPlan::alpha},
                       Field{"method", &SequentialPlan::method},
                       Field{"influences", &SequentialPlan::influences},
                       Field{"times", &SequentialPlan::times}),
           &Engine::sequential);
}

}  // namespace breakstat::bindings
