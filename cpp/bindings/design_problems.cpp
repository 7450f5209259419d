#include "models/design_problems.hpp"

#include "bindings/bindings.hpp"

namespace apm::bindings {

void bind_design_problems(py::module_& module) {
  module.def("design_problem", &design_problem, "name"_a);
}

}  // namespace apm::bindings
