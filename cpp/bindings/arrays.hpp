// The core's vectors are NumPy arrays in Python, and an interval is a pair.
#pragma once

#include <pybind11/functional.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "estimate/effect.hpp"
#include "null/interval.hpp"

namespace breakstat::bindings {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

// The shape is (series, time) or (series, channel, time).
inline Panel to_panel(const Array<double>& data) {
  const bool channels = data.ndim() == 3;
  return {data.data(), data.shape(0), channels ? data.shape(1) : 1, data.shape(channels ? 2 : 1)};
}

// For a vector of numbers, or of structs of numbers, which become rows.
template <class Item, class Number = Item>
struct VectorCaster {
  using Vector = std::vector<Item>;
  // The signature of an argument, and then that of a result.
  PYBIND11_TYPE_CASTER(Vector,
                       py::detail::const_name("@numpy.typing.ArrayLike@numpy.typing.NDArray[") +
                           py::detail::npy_format_descriptor<Number>::name +
                           py::detail::const_name("]@"));

  bool load(py::handle source, bool /*convert*/) {
    const auto array = Array<Number>::ensure(source);
    if (!array || source.is_none()) return false;
    const auto* const items = reinterpret_cast<const Item*>(array.data());
    value.assign(items, items + array.size() / kColumns);
    return true;
  }

  // A field is viewed in its owner, and anything else is copied.
  static py::handle cast(const Vector& items, py::return_value_policy policy, py::handle owner) {
    return wrap(items,
                policy == py::return_value_policy::reference_internal ? owner : py::handle());
  }

  // A temporary is handed over.
  static py::handle cast(Vector&& items, py::return_value_policy /*policy*/, py::handle /*owner*/) {
    auto held = std::make_unique<Vector>(std::move(items));
    const py::capsule owner(held.get(), [](void* vector) { delete static_cast<Vector*>(vector); });
    return wrap(*held.release(), owner);
  }

 private:
  // NOLINTNEXTLINE(bugprone-sizeof-expression)
  static constexpr Index kColumns = sizeof(Item) / sizeof(Number);

  static py::handle wrap(const Vector& items, py::handle owner) {
    Indices shape{length_of(items)};
    if (kColumns > 1) shape.push_back(kColumns);
    return py::array_t<Number>(shape, reinterpret_cast<const Number*>(items.data()), owner)
        .release();
  }
};

}  // namespace breakstat::bindings

namespace pybind11::detail {

template <>
struct type_caster<breakstat::Values> : breakstat::bindings::VectorCaster<double> {};

template <>
struct type_caster<breakstat::Indices> : breakstat::bindings::VectorCaster<breakstat::Index> {};

template <>
struct type_caster<std::vector<breakstat::Interval>>
    : breakstat::bindings::VectorCaster<breakstat::Interval, breakstat::Index> {};

template <>
struct type_caster<std::vector<breakstat::Bounds>>
    : breakstat::bindings::VectorCaster<breakstat::Bounds, double> {};

template <>
struct type_caster<breakstat::Effects>
    : breakstat::bindings::VectorCaster<breakstat::Effect, double> {};

template <>
struct type_caster<breakstat::Interval> {
  PYBIND11_TYPE_CASTER(breakstat::Interval, const_name("tuple[int, int]"));

  static handle cast(breakstat::Interval interval, return_value_policy /*policy*/,
                     handle /*owner*/) {
    return make_tuple(interval.low, interval.high).release();
  }
};

}  // namespace pybind11::detail
