// From Python's arguments to the core's, and from the core's outcomes to NumPy columns.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <exception>
#include <string>
#include <string_view>

#include "procedure/outcome.hpp"
#include "procedure/variance_choice.hpp"
#include "resample/method.hpp"
#include "runtime/job.hpp"

namespace breakstat::bindings {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <class T>
View<T> view(const Array<T>& array) {
  return {array.data(), array.size()};
}

// Views an array that `owner` keeps alive.
inline View<double> borrow(const py::handle& owner, const char* name) {
  const py::object value = owner.attr(name);
  if (!py::isinstance<Array<double>>(value)) {
    throw py::type_error(std::string(name) + " must be a float64 array");
  }
  return view(py::reinterpret_borrow<Array<double>>(value));
}

// Hands a vector to NumPy without a copy.
template <class T>
py::array_t<T> to_array(std::vector<T> values) {
  auto owner = std::make_unique<std::vector<T>>(std::move(values));
  const View<T> contents(*owner);
  const py::capsule base(owner.get(),
                         [](void* held) { delete static_cast<std::vector<T>*>(held); });
  [[maybe_unused]] const auto* now_held_by_capsule = owner.release();
  return py::array_t<T>(contents.size(), contents.data(), base);
}

// The enumerator at the position of `name` in `names`.
template <class Enum>
Enum to_enum(std::string_view name, std::initializer_list<std::string_view> names) {
  const auto* found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) throw py::value_error("unknown name " + std::string(name));
  return static_cast<Enum>(found - names.begin());
}

inline Estimator to_estimator(const py::handle& name) {
  return to_enum<Estimator>(name.cast<std::string>(), {"ar", "bartlett", "flat-top", "iid"});
}

inline VarianceChoice to_variance_choice(const py::handle& value) {
  if (value.is_none()) return {};
  if (py::isinstance<py::str>(value)) return {{}, to_estimator(value)};
  return {value.cast<double>(), {}};
}

// An attribute that may be absent or None.
template <class T>
T option(const py::handle& object, const char* name, const T& fallback) {
  const py::object value = py::getattr(object, name, py::none());
  return value.is_none() ? fallback : value.cast<T>();
}

inline Method to_method(const py::handle& object) {
  Method method;
  method.scheme = to_enum<Scheme>(object.attr("name").cast<std::string>(),
                                  {"sieve", "permutation", "bootstrap", "block",
                                   "block-permutation", "frequency", "asymptotic"});
  if (method.is(Scheme::kAsymptotic)) return method;
  return {method.scheme,
          option(object, "order", method.order),
          option(object, "length", method.length),
          option(object, "circular", method.circular),
          option(object, "overlapping", method.overlapping),
          option(object, "replace", method.replace),
          option(object, "keep", method.keep)};
}

// The shape is (series, time) or (series, channel, time).
inline Panel to_panel(const Array<double>& data) {
  const bool channels = data.ndim() == 3;
  return {data.data(), data.shape(0), channels ? data.shape(1) : 1, data.shape(channels ? 2 : 1)};
}

// Once Python is shutting down, it ends a daemon thread that asks for the GIL by unwinding its
// stack. That would free Python's objects without the GIL, and memory that other threads are using.
// So the thread sleeps here until the process ends, as it does by itself from Python 3.14 on.
template <class Action>
void without_unwinding(const Action& action) {
  struct Trap {
    bool armed = true;
    ~Trap() {
      if (!armed) return;
      while (true) std::this_thread::sleep_for(std::chrono::hours(1));
    }
  } trap;
  action();
  trap.armed = false;
}

template <class Action>
std::exception_ptr failure_of(const Action& action) {
  try {
    action();
  } catch (const std::exception&) {
    return std::current_exception();
  }
  return nullptr;
}

// Runs `work` without the GIL. It answers Ctrl-C, and tells `progress` (or None) the share done.
template <class Work>
auto without_gil(const py::handle& progress, const Work& work) {
  PyThreadState* state = nullptr;
  Watchdog watchdog([&](double done) {
    std::exception_ptr failure;
    without_unwinding([&] {
      PyEval_RestoreThread(state);
      // Plain calls, since pybind11's hold objects that an unwinding would free.
      PyObject* answer = nullptr;
      if (PyErr_CheckSignals() == 0 && !progress.is_none()) {
        answer = PyObject_CallFunction(progress.ptr(), "d", done);
      }
      Py_XDECREF(answer);
      if (PyErr_Occurred() != nullptr) failure = failure_of([] { throw py::error_already_set(); });
      state = PyEval_SaveThread();
    });
    if (failure) std::rethrow_exception(failure);
  });
  const Watchdog::Scope scope(&watchdog);

  decltype(work()) result;
  state = PyEval_SaveThread();
  const std::exception_ptr failure = failure_of([&] { result = work(); });
  without_unwinding([&] { PyEval_RestoreThread(state); });
  if (failure) std::rethrow_exception(failure);
  return result;
}

// Calls work(run) for Python's `Run`.
template <class Work>
auto execute(const py::handle& settings, const Work& work) {
  const auto key = settings.attr("key").cast<std::pair<Word, Word>>();
  const auto numbers = settings.attr("series_numbers").cast<Array<Index>>();
  const Run run{{key.first, key.second},
                view(numbers),
                settings.attr("n_resamples").cast<Index>(),
                settings.attr("threads").cast<Index>(),
                settings.attr("stop_above").cast<double>(),
                settings.attr("details").cast<bool>()};
  const py::object progress = settings.attr("progress");
  return without_gil(progress, [&] { return work(run); });
}

template <class Procedure, class Options>
auto analyse(const Procedure& procedure, const Array<double>& data, const Options& options,
             const py::handle& settings) {
  const Panel panel = to_panel(data);
  return execute(settings, [&](const Run& run) { return procedure(panel, options, run); });
}

// A dictionary with one column per field of the outcomes.
template <class Outcome>
class Columns {
 public:
  explicit Columns(std::vector<Outcome> outcomes) : outcomes_(std::move(outcomes)) {}

  // A number per series becomes an array.
  template <class T, class Owner>
  Columns& add(const char* name, T Owner::* field) {
    using Stored = std::conditional_t<std::is_floating_point_v<T>, double, Index>;
    py::array_t<Stored> column(length_of(outcomes_));
    Stored* cell = column.mutable_data();
    for (const Outcome& outcome : outcomes_) *cell++ = static_cast<Stored>(outcome.*field);
    columns_[name] = column;
    return *this;
  }

  // A vector per series becomes a list of arrays. It is left out if all are empty.
  template <class T, class Owner>
  Columns& add(const char* name, std::vector<T> Owner::* field) {
    const auto empty = [field](const Outcome& outcome) { return (outcome.*field).empty(); };
    if (std::all_of(outcomes_.begin(), outcomes_.end(), empty)) return *this;
    py::list column;
    for (Outcome& outcome : outcomes_) column.append(to_array(std::move(outcome.*field)));
    columns_[name] = column;
    return *this;
  }

  // Vectors of one length become the rows of a table.
  template <class T>
  Columns& add_table(const char* name, std::vector<T> Outcome::* field) {
    py::array_t<T> table({length_of(outcomes_), length_of(outcomes_.at(0).*field)});
    T* cell = table.mutable_data();
    for (const Outcome& outcome : outcomes_) {
      cell = std::copy((outcome.*field).begin(), (outcome.*field).end(), cell);
    }
    columns_[name] = table;
    return *this;
  }

  py::dict dict() const { return columns_; }

 private:
  std::vector<Outcome> outcomes_;
  py::dict columns_;
};

template <class Outcome>
Columns<Outcome> test_columns(std::vector<Outcome> outcomes) {
  Columns<Outcome> columns(std::move(outcomes));
  columns.add("statistic", &TestOutcome::statistic)
      .add("pvalue", &TestOutcome::pvalue)
      .add("location", &TestOutcome::location)
      .add("tuning", &TestOutcome::tuning)
      .add("drift", &TestOutcome::drift)
      .add("further_change", &TestOutcome::further_change)
      .add("path", &TestOutcome::path)
      .add("null_distribution", &TestOutcome::null_distribution);
  return columns;
}

}  // namespace breakstat::bindings
