#include "bindings/bindings.hpp"

namespace apm::bindings {

void bind_design_problems(py::module_&) {}

}  // namespace apm::bindings
