#pragma once

#include <algorithm>
#include <cstring>
#include <numeric>
#include <utility>
#include <vector>

#include "bindings/bindings.hpp"

namespace apm::bindings {

// Reads the common forms of a Python model's return, once the first has shown what to expect.
// It gives up on anything else without raising: the Python reader then accepts or explains it.
class ReturnReader {
 public:
  // One of g and h: a dict read by `keys`, a list of `sizes.size()` items, or one whole array.
  struct Part {
    enum class Form { whole, by_position, by_name } form;
    std::vector<py::str> keys;
    std::vector<std::size_t> sizes;
  };

  ReturnReader(std::vector<Part> parts, bool allows_outputs)
      : parts_(std::move(parts)), allows_outputs_(allows_outputs) {
    for (const Part& part : parts_) {
      if (part.form == Part::Form::by_name && part.keys.size() != part.sizes.size()) {
        throw py::value_error("each key needs a size");
      }
      responses_ += total(part);
    }
  }

  std::size_t responses() const { return responses_; }
  bool allows_outputs() const { return allows_outputs_; }

  bool read(PyObject* returned, double& objective, double* responses) const {
    const bool several = PyTuple_CheckExact(returned);
    const auto count = static_cast<std::size_t>(several ? PyTuple_GET_SIZE(returned) : 1);
    PyObject** items = several ? PySequence_Fast_ITEMS(returned) : &returned;
    if (count == 0 || count > parts_.size() + 1) return false;
    if (!number(items[0], objective) && !array(items[0], 1, &objective)) return false;
    for (std::size_t k = 0; k < parts_.size(); ++k) {
      const bool sound =
          k + 1 < count ? read_part(parts_[k], items[k + 1], responses) : parts_[k].sizes.empty();
      if (!sound) return false;
    }
    return true;
  }

 private:
  static std::size_t total(const Part& part) {
    return std::accumulate(part.sizes.begin(), part.sizes.end(), std::size_t{0});
  }

  static bool is_list_of(PyObject* value, std::size_t size) {
    return (PyList_CheckExact(value) || PyTuple_CheckExact(value)) &&
           static_cast<std::size_t>(PySequence_Fast_GET_SIZE(value)) == size;
  }

  // Exact types only, so that a bool is never taken for an int and no Python code runs.
  bool number(PyObject* value, double& out) const {
    if (PyFloat_Check(value)) {
      out = PyFloat_AS_DOUBLE(value);
      return true;
    }
    const py::handle type = py::type::handle_of(value);
    if (!PyLong_CheckExact(value) && !type.is(float32_) && !type.is(int64_)) return false;
    out = PyFloat_AsDouble(value);
    if (!PyErr_Occurred()) return true;
    PyErr_Clear();
    return false;
  }

  bool array(PyObject* value, std::size_t size, double* out) const {
    if (!py::type::handle_of(value).is(ndarray_)) return false;
    const auto numbers = py::reinterpret_borrow<py::array>(value);
    if (!numbers.dtype().is(float64_) || !(numbers.flags() & py::array::c_style) ||
        static_cast<std::size_t>(numbers.size()) != size) {
      return false;
    }
    if (size > 0) std::memcpy(out, numbers.data(), size * sizeof(double));
    return true;
  }

  // A number, a flat list or an array. Moves `out` past it.
  bool field(PyObject* value, std::size_t size, double*& out) const {
    double* const start = std::exchange(out, out + size);
    if (!is_list_of(value, size)) {
      return (size == 1 && number(value, *start)) || array(value, size, start);
    }
    PyObject** items = PySequence_Fast_ITEMS(value);
    for (std::size_t i = 0; i < size; ++i) {
      if (!number(items[i], start[i])) return false;
    }
    return true;
  }

  bool read_part(const Part& part, PyObject* value, double*& out) const {
    const std::size_t count = part.sizes.size();
    if (part.form == Part::Form::by_name) {
      if (!PyDict_CheckExact(value)) return false;
      if (!allows_outputs_ && static_cast<std::size_t>(PyDict_Size(value)) != count) return false;
      for (std::size_t k = 0; k < count; ++k) {
        PyObject* item = PyDict_GetItem(value, part.keys[k].ptr());
        if (!item || !field(item, part.sizes[k], out)) return false;
      }
      return true;
    }
    if (part.form == Part::Form::whole || total(part) == count) {
      return field(value, total(part), out);
    }
    if (!is_list_of(value, count)) return false;
    for (std::size_t k = 0; k < count; ++k) {
      if (!field(PySequence_Fast_ITEMS(value)[k], part.sizes[k], out)) return false;
    }
    return true;
  }

  std::vector<Part> parts_;
  bool allows_outputs_;
  std::size_t responses_ = 0;
  py::dtype float64_ = py::dtype::of<double>();
  py::object float32_ = py::dtype::of<float>().attr("type");
  py::object int64_ = py::dtype::of<std::int64_t>().attr("type");
  py::object ndarray_ = py::type::of(py::array());
};

}  // namespace apm::bindings
