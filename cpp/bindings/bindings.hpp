#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <span>

namespace apm::bindings {

namespace py = pybind11;
using namespace pybind11::literals;

using Numbers = py::array_t<double, py::array::c_style | py::array::forcecast>;

inline std::span<const double> view(const Numbers& numbers) {
  return {numbers.data(), static_cast<std::size_t>(numbers.size())};
}

inline Numbers to_array(std::span<const double> numbers) {
  return Numbers(static_cast<py::ssize_t>(numbers.size()), numbers.data());
}

void bind_space(py::module_& module);
void bind_model(py::module_& module);
void bind_run(py::module_& module);
void bind_methods(py::module_& module);
void bind_hybrid(py::module_& module);
void bind_design_problems(py::module_& module);
void bind_truss(py::module_& module);
void bind_callback(py::module_& module);

}  // namespace apm::bindings
