// Binds plain structs, enums and the outcomes of procedures.
#pragma once

#include <pybind11/native_enum.h>
#include <pybind11/typing.h>

#include "bindings/call.hpp"

namespace breakstat::bindings {

template <class Enum>
void bind_enum(py::module_& module, const char* name,
               std::initializer_list<std::pair<const char*, Enum>> members) {
  py::native_enum<Enum> bound(module, name, "enum.Enum");
  for (const auto& [key, value] : members) bound.value(key, value);
  bound.finalize();
}

template <class Struct, class T>
struct Field {
  const char* name;
  T Struct::* member;
};

template <class Struct, class T>
Field(const char*, T Struct::*) -> Field<Struct, T>;

// Python makes the struct from keywords, whose defaults are the struct's own.
template <class Struct, class... T>
py::class_<Struct> bind_struct(py::module_& module, const char* name, Field<Struct, T>... fields) {
  const auto make = [fields...](T... values) {
    Struct made;
    ((made.*fields.member = std::move(values)), ...);
    return made;
  };
  py::class_<Struct> bound(module, name);
  bound.def(py::init(make), py::kw_only(), (py::arg(fields.name) = Struct().*fields.member)...);
  return bound;
}

// The same, and Python can read the fields.
template <class Struct, class... T>
py::class_<Struct> bind_record(py::module_& module, const char* name, Field<Struct, T>... fields) {
  py::class_<Struct> bound = bind_struct(module, name, fields...);
  (bound.def_readonly(fields.name, fields.member), ...);
  return bound;
}

// What a procedure found in many series. Python reads one outcome, or the columns of all.
template <class Kind>
struct Outcomes {
  std::vector<Kind> all;
};

using Columns = py::typing::Dict<py::str, py::object>;

// A column is an array of numbers, a table where each outcome has a row, or a list of arrays.
template <class Kind>
class ColumnWriter {
 public:
  explicit ColumnWriter(const std::vector<Kind>& all) : all_(all) {
    add("drift", &Outcome::drift).add("faulty_channel", &Outcome::faulty_channel);
    add("transform", [](const Outcome& outcome) {
      return outcome.logarithmic ? Transform::kLog : Transform::kNone;
    });
  }

  template <class Get>
  ColumnWriter& add(const char* name, Get get) {
    using T = std::decay_t<std::invoke_result_t<Get, Kind>>;
    using Stored = std::conditional_t<std::is_enum_v<T>, Index, T>;
    std::vector<Stored> column;
    column.reserve(all_.size());
    for (const Kind& outcome : all_)
      column.push_back(static_cast<Stored>(std::invoke(get, outcome)));
    columns_[name] = py::cast(std::move(column));
    return *this;
  }

  // A table without any columns is left out.
  template <class T, class Owner>
  ColumnWriter& add_table(const char* name, std::vector<T> Owner::* field) {
    const Index width = all_.empty() ? 1 : length_of(all_[0].*field);
    if (width == 0) return *this;
    py::array table = py::cast(joined(field));
    Indices shape{length_of(all_), width};
    if (table.ndim() > 1) shape.push_back(table.shape(1));
    columns_[name] = table.reshape(shape);
    return *this;
  }

  ColumnWriter& add_test() {
    return add("statistic", &TestOutcome::statistic)
        .add("pvalue", &TestOutcome::pvalue)
        .add("first_draw", &TestOutcome::first_draw);
  }

  // Few series of a batch have a change, so their effects follow one another in one table.
  ColumnWriter& add_effects() {
    columns_["effects"] = py::cast(joined(&Outcome::effects));
    return add("effect_counts", [](const Outcome& outcome) { return length_of(outcome.effects); });
  }

  ColumnWriter& add_period() {
    return add("period", [](const Outcome& outcome) {
      return outcome.periods.empty() ? std::nan("") : outcome.periods[0];
    });
  }

  const Columns& columns() const { return columns_; }

 private:
  template <class T, class Owner>
  std::vector<T> joined(std::vector<T> Owner::* field) const {
    std::vector<T> rows;
    for (const Kind& outcome : all_)
      rows.insert(rows.end(), (outcome.*field).begin(), (outcome.*field).end());
    return rows;
  }

  const std::vector<Kind>& all_;
  Columns columns_;
};

// `write` adds the columns that a batch shows.
template <class Kind>
void bind_outcomes(py::module_& module, const char* name, void (*write)(ColumnWriter<Kind>&)) {
  py::class_<Outcomes<Kind>>(module, name)
      .def(
          "first", [](const Outcomes<Kind>& found) -> const Kind& { return found.all.at(0); },
          py::return_value_policy::reference_internal)
      .def("columns", [write](const Outcomes<Kind>& found) {
        ColumnWriter<Kind> writer(found.all);
        write(writer);
        return writer.columns();
      });
}

using Progress = py::typing::Optional<py::typing::Callable<void(py::float_)>>;

// Gives a plan the method `run`, which analyses many series.
template <class Plan, class Kind>
void bind_run(py::class_<Plan> plan_class,
              std::vector<Kind> (*Engine::*procedure)(const Panel&, const Plan&, const Run&)) {
  const auto run_plan = [procedure](const Plan& plan, const Array<double>& data, const Run& run,
                                    const Progress& progress) {
    return Outcomes<Kind>{call(progress, procedure, to_panel(data), plan, run)};
  };
  plan_class.def("run", run_plan, py::arg("data"), py::arg("run"), py::arg("progress"));
}

void bind_runtime(py::module_& module);
void bind_input(py::module_& module);
void bind_null(py::module_& module);
void bind_influences(py::module_& module);
void bind_outcome_bases(py::module_& module);
void bind_mean(py::module_& module);
void bind_mosum(py::module_& module);
void bind_segment(py::module_& module);
void bind_intervention(py::module_& module);
void bind_regression(py::module_& module);
void bind_distribution(py::module_& module);
void bind_autoregression(py::module_& module);
void bind_resampling(py::module_& module);
void bind_monitor(py::module_& module);
void bind_simulate(py::module_& module);

}  // namespace breakstat::bindings
