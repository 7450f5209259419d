#include "search/space.hpp"

#include "bindings/bindings.hpp"

namespace apm::bindings {

void bind_space(py::module_& module) {
  py::class_<Variable>(module, "Variable")
      .def_static("real", &Variable::real, "low"_a, "high"_a, "log"_a = false)
      .def_static("grid", &Variable::grid, "origin"_a, "stride"_a, "divisor"_a, "count"_a,
                  "log"_a = false)
      .def_static("table", &Variable::table, "values"_a)
      .def_static("choice", &Variable::choice, "count"_a)
      .def_static("catalogue", &Variable::catalogue, "count"_a, "properties"_a);

  py::class_<Space>(module, "Space").def(py::init<std::vector<Variable>>(), "variables"_a);
}

}  // namespace apm::bindings
